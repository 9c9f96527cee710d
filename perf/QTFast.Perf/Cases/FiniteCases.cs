using QTFast.Perf.Workloads;
using static QTFast.Perf.Workloads.FiniteMatrices;
using static QTFast.Perf.Workloads.FiniteProblem;

namespace QTFast.Perf.Cases;

/// <summary>Everyday problems in finite matrices, through the public API with default options.</summary>
internal static class FiniteCases
{
    public static Group All { get; } = new(
        "finite",
        "Systems, equations and functions of finite matrices. The error is a relative residual; for `exp` it is the error over "
            + "‖A‖, and for a section the error over its order.",
        [
            Each("solve-fractional-noise", () => Solve(FractionalNoise(5000))),
            Each("solve-matern", () => Solve(Matern(20_000))),
            Each("solve-grunwald", () => Solve(Grunwald(10_000, 1.5).PlusIdentity(1))),
            Each("solve-random", () => Solve(Noise(4096))),
            Each("solve-seasonal", () => Solve(SeasonalAverage(50_000, period: 365))),
            Each("solve-million", () => Solve(FractionalNoise(1 << 20))),
            Each("solve-pulse", () => Solve(Pulse(1_000_000))),
            Each("solve-growing", () => Solve(Lower(65, [1, -1.5]))),
            Each("poisson-1000", () => Plate(Band(1000, -1, 2, -1))),
            Each("poisson-100000", () => Plate(Band(100_000, -1, 2, -1))),
            Each("fractional-plate-1000", () => Plate(Grunwald(1000, 1.7))),
            Each("fractional-plate-16000", () => Plate(Grunwald(16_000, 1.7))),
            Each("state-seasonal", () => Seasonal(169, period: 24)),
            Each("state-delay", () => Covariance(Band(1025, 0, 0, 1), FiniteQtMatrix.Identity<double>(1025))),
            Each("damped-chain", () => DampedChain(65, damping: 0.01)),
            Each("root-running-sum", () => Root(RunningSum(500))),
            Each("root-ring", () => Root(Ring(200))),
            Each("exp-late-heat", () => Heat(1025, time: 1e6)),
            Each("exp-erlang", () => Erlang(1025, time: 1200)),
            Each("section-lead-8", c => Lead(c, 8)),
            Each("section-lead-20000", c => Lead(c, 20_000)),
        ]);

    private static Case Each(string name, Func<QtContext, Trial> prepare) =>
        new(name, Contenders.Each(Contenders.Library, prepare));

    private static Case Each(string name, Func<FiniteProblem> make) => Each(name, context => make().Prepare(context));

    /// <summary>
    /// The Green's function of a chain at a broadening of 1e-10, whose tail is far too long to store. Its first column holds the
    /// powers of g, the root of g + 1/g = λ inside the unit circle.
    /// </summary>
    private static Trial Lead(QtContext context, int order)
    {
        Complex lambda = new(0.5, 1e-10), g = (lambda - Complex.Sqrt(lambda - 2) * Complex.Sqrt(lambda + 2)) / 2;
        QtMatrix<Complex> a = QtMatrix.Toeplitz<Complex>([lambda, -1], [lambda, -1], context: context);
        Complex[] exact = [.. Enumerable.Range(1, order).Select(k => Complex.Pow(g, k))];
        FiniteQtMatrix<Complex>? x = null;
        return new(
            () => x = Linear.InverseSection(a, order).X,
            () => Plain.Distance([.. Enumerable.Range(0, order).Select(i => x![i, 0])], exact) / order);
    }
}
