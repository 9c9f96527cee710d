using QTFast.Perf.Workloads;
using static QTFast.Perf.Workloads.FiniteMatrices;
using static QTFast.Perf.Workloads.FiniteProblem;

namespace QTFast.Perf.Families;

/// <summary>Problems in finite matrices. A name ends with the order.</summary>
internal static class FiniteFamilies
{
    public static IEnumerable<Member> Systems(Draw draw) =>
    [
        OfOrder("toeplitz/fractional-noise", draw.Integer(2000, 50_000), n => Solve(FractionalNoise(n))),
        OfOrder("toeplitz/matern", draw.Integer(2000, 20_000), n => Solve(Matern(n))),
        OfOrder("toeplitz/grunwald", draw.Integer(2000, 20_000), n => Solve(Grunwald(n, 1.5).PlusIdentity(1))),
        OfOrder("toeplitz/random", draw.Integer(500, 4000), n => Solve(Noise(n))),
        OfOrder("toeplitz/seasonal", draw.Integer(5000, 50_000), n => Solve(SeasonalAverage(n, period: 365))),
        OfOrder("toeplitz/pulse", draw.Integer(20_000, 300_000), n => Solve(Pulse(n))),
    ];

    public static IEnumerable<Member> Poisson(Draw draw) =>
        from n in (int[])[300, .. draw.Integers(3, 300, 50_000), 100_000]
        select Member.Of($"poisson/{n}", () => Plate(Band(n, -1, 2, -1)));

    public static IEnumerable<Member> Equations(Draw draw) =>
    [
        OfOrder("finite-equation/fractional-plate", draw.Integer(500, 3000), n => Plate(Grunwald(n, 1.7))),
        OfOrder("finite-equation/seasonal", draw.Integer(100, 300), n => Seasonal(n, period: 24)),
        OfOrder(
            "finite-equation/delay",
            draw.Integer(300, 2000),
            n => Covariance(Band(n, 0, 0, 1), FiniteQtMatrix.Identity<double>(n))),
        OfOrder("finite-equation/damped-chain", draw.Integer(50, 200), n => DampedChain(n, damping: 0.01)),
    ];

    public static IEnumerable<Member> Functions(Draw draw) =>
    [
        OfOrder("finite-function/root-running-sum", draw.Integer(200, 1000), n => Root(RunningSum(n))),
        OfOrder("finite-function/root-ring", draw.Integer(100, 300), n => Root(Ring(n))),
        OfOrder("finite-function/exp-late-heat", draw.Integer(300, 1500), n => Heat(n, time: n * n)),
        OfOrder("finite-function/exp-erlang", draw.Integer(300, 1500), n => Erlang(n, time: 1.1 * n)),
    ];

    private static Member OfOrder(string name, int n, Func<int, FiniteProblem> make) => Member.Of($"{name}-{n}", () => make(n));
}
