using QTFast.Kernels.Toeplitz;
using QTFast.Perf.Workloads;
using QTFast.Symbols;
using Route = QTFast.Kernels.Toeplitz.Route;

namespace QTFast.Perf.Cases;

/// <summary>Products and solves with Toeplitz and Hankel matrices. A band is the number of diagonals.</summary>
internal static class ToeplitzCases
{
    private const int Rows = 4096, Columns = 16;

    public static Group Direct { get; } = new(
        "toeplitz-direct",
        $"A band times a {Rows}×{Columns} block, term by term, against as many flops at the core's peak.",
        [.. from band in (int[])[33, 65, 129] select AgainstPeak(band)],
        MachineCases.AgainstPeak);

    public static Group ByFft { get; } = new(
        "toeplitz-fft",
        $"A full Toeplitz matrix times {Columns} columns, by one transform of each and one back.",
        [
            .. from n in (int[])[256, 1024, 4096, 16384, 65536]
               select new Case($"rows-{n}", Contenders.Each(
                   Contenders.Fourier, context => Product<double>(context, 2 * n - 1, n, Columns, Route.Transform))),
        ],
        Column.Speedup("managed", "mkl"));

    public static Group Routes { get; } = new(
        "toeplitz-routes",
        "A band times a block with each route forced, and by the route that the cost model chooses.",
        [
            .. from band in (int[])[9, 33, 65, 129, 513] select Routed<double>(band, Rows, Columns),
            .. from band in (int[])[33, 65, 129] select Routed<double>(band, 256, 4),
            .. from band in (int[])[9, 33, 129] select Routed<Complex>(band, Rows, Columns),
        ],
        Column.Speedup("chosen", "direct", "transform", "overlap-save"));

    public static Group HankelRoutes { get; } = new(
        "hankel-routes",
        "The same for a Hankel matrix with as many antidiagonals as the block has rows.",
        [
            .. from n in (int[])[32, 128, 256, 512, 2048] select Routed<double>(n, n, Columns, hankel: true),
            .. from n in (int[])[32, 128, 512] select Routed<Complex>(n, n, Columns, hankel: true),
        ],
        Column.Speedup("chosen", "direct", "transform", "overlap-save"));

    public static Group BandedSolve { get; } = new(
        "banded-solve",
        "Factoring a symbol with so many diagonals a side, and one solve: by two recurrences, or by two FFT products. "
        + "A stiff symbol comes within 1e-4 of zero, so that solutions have long tails.",
        [
            .. from side in (int[])[2, 8, 16, 24, 32, 48, 96] select Solves<double>(side, Rows, Columns),
            .. from side in (int[])[8, 24, 32, 48] select Solves<double>(side, 256, 4),
            .. from side in (int[])[8, 24, 32, 48] select Solves<double>(side, 256, 4, stiff: true),
            .. from side in (int[])[8, 16, 24, 48] select Solves<Complex>(side, Rows, Columns),
        ],
        Column.Speedup("recurrence", "fft"));

    private static Case AgainstPeak(int band)
    {
        double flops = 2.0 * Columns * (Rows * band - band / 2 * (band / 2 + 1));
        Entrant managed = new("managed", () => Product<double>(QtContext.Default, band, Rows, Columns, Route.Direct));
        return new($"band-{band}", [managed, MachineCases.AtPeak(flops)], flops);
    }

    private static Case Routed<T>(int band, int rows, int columns, bool hankel = false) where T : unmanaged, INumberBase<T>
    {
        return new(
            $"{Data.Kind<T>()}-{band}-by-{rows}x{columns}",
            [
                By("chosen", Route.Cheapest), By("direct", Route.Direct),
                By("transform", Route.Transform), By("overlap-save", Route.OverlapSave),
            ]);

        Entrant By(string name, Route route) =>
            new(name, () => Product<T>(QtContext.Default, band, rows, columns, route, hankel));
    }

    private static Trial Product<T>(QtContext context, int band, int rows, int columns, Route route, bool hankel = false)
        where T : unmanaged, INumberBase<T>
    {
        var a = new Symbol<T>(Data.Noise<T>(band, 1, seed: 1), hankel ? 0 : band / 2);
        Convolution<T> plan = a.Plan(new(context), Workspace.Heap);
        Mat<T> x = Data.Noise<T>(rows, columns, seed: 2), y = Data.Zeros<T>(rows, columns);
        return new(
            hankel ? () => plan.ApplyHankel(T.One, x, y, route: route) : () => plan.Apply(T.One, x, y, route: route),
            () => Plain.ProductError((i, j) => Scalar.ToComplex(a[hankel ? i + j : j - i]), x, y));
    }

    private static Case Solves<T>(int side, int rows, int columns, bool stiff = false) where T : unmanaged, INumberBase<T>
    {
        return new(
            $"{(stiff ? "stiff" : Data.Kind<T>())}-{side}-by-{rows}x{columns}",
            [new("recurrence", () => Solve(side)), new("fft", () => Solve(0))]);

        Trial Solve(int shortBand)
        {
            const double Tolerance = 1e-15;
            var engine = new Engine(QtContext.Default);
            Symbol<T> a = Workload.Decaying<T>(new(side), side + 1, stiff ? 1.0001 : 1.1, rows: 0, rank: 0).Value.Symbol;
            Mat<T> b = Data.Noise<T>(rows, columns, seed: 1), x = Data.Zeros<T>(rows + side, columns);
            double[] tolerances = [.. Enumerable.Repeat(Tolerance / rows, columns)];
            return new(Run, Error);

            // The residual is relative to ‖A‖ ‖X‖ + ‖B‖, and a stiff symbol makes X far larger than B.
            double Error() => Plain.ProductError((i, j) => Scalar.ToComplex(a[j - i]), x, b)
                / (1 + a.Norm * Plain.Size(Plain.Of<T>(x.Column(0))) / Plain.Size(Plain.Of<T>(b.Column(0))));

            void Run()
            {
                using var home = Workspace.Open();
                ToeplitzSolver<T> solver = ToeplitzSolver<T>.Factor(engine, a, Tolerance, home, shortBand).Value;
                solver.Solve(engine, b, tolerances, home).Value.Top(x.Rows).CopiedTo(x);
            }
        }
    }
}
