using System.Diagnostics;
using QTFast.Perf.Reports;

namespace QTFast.Perf.Measuring;

/// <summary>What a plain .NET program, with tiered compilation on, waits to build and solve heat-coarse.</summary>
internal static class FirstAnswer
{
    public const string Command = "first-answer";

    private const string Warm = "warm";

    public static Table Tabulate(Measurements run)
    {
        if (!run.Wants($"{Command}/heat-coarse"))
            return new("", [], []);
        int processes = run.Quick ? 1 : 9;
        double[][] cold = Processes("cold"), warm = Processes(Warm);
        return new(
            $"Building and solving heat-coarse in a fresh process, with tiered compilation: the median of {processes}.",
            ["what", "time"],
            [
                ["the first call", Median(cold, 1)], ["the second call", Median(cold, 2)],
                ["Warmup.Run on that problem", Median(warm, 0)], ["the first call after it", Median(warm, 1)],
            ]);

        double[][] Processes(string kind) => Array.ConvertAll(
            new int[processes], _ => Child.Run<double[]>([Command, kind], "DOTNET_TieredCompilation", "1"));

        string Median(double[][] times, int which) => Show.Time(times.Select(t => t[which]).Order().ElementAt(processes / 2));
    }

    /// <summary>The child's side, which must be the first to touch the library.</summary>
    public static double[] Measure(string kind) => [kind == Warm ? Time(WarmUp) : 0, Time(Heat), Time(Heat)];

    private static double Time(Action action)
    {
        long start = Stopwatch.GetTimestamp();
        action();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private static void WarmUp() => Warmup.Run(Heat);

    private static void Heat()
    {
        const double Dx = 0.05, Dt = 0.01, Scale = -Dx * Dx * Dx / (4 * Dt);
        double[] stencil = [0.5 + Dx * Dx / (8 * Dt), -0.25], ridge = new double[122], corner = new double[122];
        for (int k = 0; k < ridge.Length; k++)
            (ridge[k], corner[k]) = (0.1 * Scale * Math.Exp(-k * k * Dx * Dx), Scale * Math.Exp(-(k + 2) * (k + 2) * Dx * Dx));
        QtMatrix<double> a = QtMatrix.Toeplitz(stencil, stencil);
        Sylvester.Solve(a, a, QtMatrix.Toeplitz(ridge, ridge) + QtMatrix.Hankel(corner));
    }
}
