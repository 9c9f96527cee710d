using QTFast.Perf.Workloads;

namespace QTFast.Perf.Families;

/// <summary>Equations in infinite matrices with real scalar symbols.</summary>
internal static class EquationFamilies
{
    /// <summary>Tridiagonal symbols that come within a gap of zero.</summary>
    public static IEnumerable<Member> Gaps(Draw draw) =>
    [
        Symmetric(1e-6, 3e-6),
        Symmetric(2e-7, 3e-7),
        Identity(1e-6),
        .. from gap in draw.Reals(3, 1e-7, 1e-1)
           select Symmetric(gap, draw.Real(gap, 4 * gap)),
        Identity(draw.Real(1e-5, 1e-1)),
        .. from gap in draw.Reals(3, 1e-7, 1e-1)
           select Member.Of($"gap/skew-{gap:0.#e0}", () => Sylvester(Skew(gap, 0.3), Skew(2 * gap, -0.2))),
        .. from gap in draw.Reals(2, 1e-6, 1e-1)
           select Member.Of($"gap/lyapunov-{gap:0.#e0}", () => new Problem<double>(Operation.Lyapunov, Skew(gap, 0.3), Source())),
    ];

    public static IEnumerable<Member> Heat(Draw draw) =>
        from dx in draw.Reals(2, 0.003, 0.05)
        let dt = draw.Real(0.003, 0.03)
        select Member.Of($"heat/dx{dx}-dt{dt}", () => Workload.Heat(dx, dt));

    public static IEnumerable<Member> Drift(Draw draw) =>
        from strength in draw.Reals(3, 0.002, 0.2)
        let gap = draw.Real(1e-3, 1e-2)
        select Member.Of($"drift/{strength}-gap{gap:0.#e0}", () => Workload.Drift(gap, strength));

    public static IEnumerable<Member> Bands(Draw draw) =>
        from band in draw.Integers(4, 2, 1000)
        select Member.Of($"band/{band}", () => Workload.Smooth<double>(Operation.Sylvester, band, rows: 100, rank: 4));

    /// <summary>The taller the corrections, the lower their rank.</summary>
    public static IEnumerable<Member> Ranks(Draw draw) =>
        from size in draw.Integers(3, 1, 40).Zip(draw.Integers(3, 100, 30_000).Reverse(), (rank, rows) => (rank, rows))
        select Member.Of(
            $"rank/{size.rank}-rows{size.rows}", () => Workload.Smooth<double>(Operation.Sylvester, 8, size.rows, size.rank));

    public static IEnumerable<Member> Stein(Draw draw) =>
        from radius in draw.NearOne(3, 0.5, 0.995)
        let band = draw.Integer(8, 60)
        select Member.Of($"stein/{radius}-band{band}", () => Workload.Stein(band, radius));

    /// <summary>The first queue has the load of the name, and the second a share of it.</summary>
    public static IEnumerable<Member> Jackson(Draw draw)
    {
        const double Routing = 0.4, Throughput = 1 / (1 - Routing);
        return
            from load in draw.NearOne(3, 0.4, 0.95)
            let share = draw.Real(0.6, 0.95)
            select Member.Of(
                $"jackson/{load}-share{share}",
                () => Workload.Jackson([1, 1, Throughput / load, Throughput / (share * load), Routing, Routing]));
    }

    private static Member Symmetric(double left, double right) =>
        Member.Of($"gap/sym-{left:0.#e0}-{right:0.#e0}", () => Sylvester(Skew(left, 0), Skew(right, 0)));

    private static Member Identity(double gap) => Member.Of($"gap/identity-{gap:0.#e0}", () => Workload.OfIdentity(Skew(gap, 0)));

    private static Problem<double> Sylvester(QtMatrix<double> a, QtMatrix<double> b) => new(Operation.Sylvester, a, b, Source());

    /// <summary>The drift is in units of √gap, so the solution decays about as fast as it does with none.</summary>
    private static QtMatrix<double> Skew(double gap, double drift)
    {
        double skew = drift * Math.Sqrt(gap);
        return QtMatrix.Toeplitz([2 + gap, -1 - skew], [2 + gap, -1 + skew]);
    }

    /// <summary>A short band that is not symmetric, with a small random corner.</summary>
    private static QtMatrix<double> Source()
    {
        (Mat<double> u, Mat<double> v) = Workload.Graded(new(1), rows: 5, rank: 2, norm: 0.5);
        return new([1, 0.3, -0.2], [1, -0.5], u, v);
    }
}
