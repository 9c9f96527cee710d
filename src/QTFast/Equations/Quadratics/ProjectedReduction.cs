using QTFast.Equations.Shifts;

namespace QTFast.Equations.Quadratics;

/// <summary>
/// Cyclic reduction on a Galerkin projection, for real blocks with short bands and corners. The symbol g is known, and the rows
/// and columns of G − T(g) are mixtures of exponentials whose ratios lie on its branch cuts. A few dozen such exponentials span
/// them, however slowly they decay, and in that basis the equation is a small dense one of the same form.
/// </summary>
/// <remarks><c>ratios</c> are the branch points of g that lie in the unit disc, and the reciprocals of the others.</remarks>
internal sealed class ProjectedReduction(
    Engine engine, QuadraticForm<double> form, Symbol<double> g, Complex[] ratios, double tolerance)
{
    /// <summary>The branch points of a wider band are seldom near enough to the real line.</summary>
    private const int WidestBand = 4;

    /// <summary>
    /// About the nanoseconds that it takes for each cube of its order; and that cyclic reduction in QT matrices takes at least,
    /// and for each row. From the networks in perf.
    /// </summary>
    private const double EachCube = 7, Overhead = 2e6, EachRow = 8000;

    /// <summary>A spectral gap as small as the rounding error closes in fewer steps.</summary>
    private const int MostSteps = 64;

    /// <summary>Each attempt covers exponentials that are so many times slower, and misses them by as many times less.</summary>
    private const double Widening = 8;

    /// <summary>The method for these blocks; null unless their symbols are scalar and short.</summary>
    public static ProjectedReduction? For(Engine engine, QuadraticForm<double> form, Symbol<double> g, double tolerance)
    {
        if (!Array.TrueForAll([form.Down, form.Local, form.Up], a => a.Symbol is { IsScalar: true, Degree: <= WidestBand }))
            return null;
        using var scratch = Workspace.Open();
        Symbol<double> discriminant = form.Local.Symbol.Times(engine, form.Local.Symbol, scratch)
            .Plus(-4, form.Down.Symbol.Times(engine, form.Up.Symbol, scratch), scratch);
        return g.Degree > 0 && discriminant.Norm > 0 && RootFactors<double>.Zeros(engine, discriminant) is var (roots, _)
            ? new(engine, form, g, Array.ConvertAll(roots, z => z.Magnitude < 1 ? z : 1 / z), tolerance)
            : null;
    }

    /// <summary>
    /// G, unmeasured. Isolated eigenvalues add exponentials of their own, so a later <paramref name="attempt"/> has a larger basis.
    /// </summary>
    public Attempt<Qt<double>> Solve(int attempt, IterationLog log, Workspace into)
    {
        using var scratch = Workspace.Open();
        bool isLifted = form.Down.HasLimit || form.Local.HasLimit || form.Up.HasLimit;
        QuadraticForm<double> plain = !isLifted ? form : form with
        {
            Down = form.Down.Lift(engine, scratch),
            Local = form.Local.Lift(engine, scratch),
            Up = form.Up.Lift(engine, scratch),
        };
        if (Poles(plain, attempt) is not { } poles)
            return log.Stop(Cause.Breakdown, "no small basis of real exponentials suits it");
        var basis = new RationalBasis(engine, poles, 1, scratch);
        if (Correction(plain, basis, log, scratch) is not { } y)
            return log.Stop(Cause.Breakdown, "its projection has no minimal solution");
        double budget = ErrorBudget.Projection.Truncation * tolerance * g.Norm;
        Qt<double> x = new(g, Expanded(y, basis, budget, into));
        return new(isLifted ? x.Lower(engine, ErrorBudget.Projection.LimitRow * tolerance * g.Norm, into) : x, tolerance);
    }

    /// <summary>
    /// Zeros for the corners, and Zolotarev's points for the ratios. A basis misses the exponential rⁿ by its Blaschke product at
    /// r, and (1 − r)/(1 + r) turns that into the rational function of ADI.
    /// </summary>
    private double[]? Poles(QuadraticForm<double> plain, int attempt)
    {
        int reach = Math.Max(plain.Down.Correction.Support, Math.Max(plain.Local.Correction.Support, plain.Up.Correction.Support));
        Complex[] images = [1, .. ratios.Select(r => (1 - r) / (1 + r))];
        double widening = Math.Pow(Widening, attempt), miss = ErrorBudget.Projection.Basis * tolerance / widening;
        double near = images.Min(z => z.Real) / widening, far = images.Max(z => z.Magnitude) * Math.Sqrt(widening);
        images = [near, far, .. images];
        Condenser sets = new(images, Array.ConvertAll(images, z => -z), near, -near);
        ShiftPlan plan = ShiftPlan.For(sets, new(miss * miss, FactorCost: 0), real: true);
        double count = Math.Ceiling(plan.Steps(miss * miss));
        return plan.IsReal && EachCube * Math.Pow(reach + count, 3) <= Overhead + EachRow * (g.Length + reach)
            ? [.. new double[reach], .. Enumerable.Range(0, (int)count).Select(k => Pole(plan.Cycle[k % plan.Cycle.Length]))]
            : null;

        static double Pole(Shift shift) => (1 - shift.Alpha.Real) / (1 + shift.Alpha.Real);
    }

    /// <summary>
    /// The Y of G = T(g) + V Y Vᵀ. With K = Local + Up T(g) and R = Down + K T(g), it solves K̂ Y + Û Y T̂ + Û Y² + R̂ = 0, where a
    /// hat is a projection. That is a quadratic equation for T̂ + Y.
    /// </summary>
    private Mat<double>? Correction(QuadraticForm<double> plain, RationalBasis basis, IterationLog log, Workspace into)
    {
        using var scratch = Workspace.Open();
        Qt<double> k = plain.Factor(engine, new(g), 0, scratch);
        Mat<double> toeplitz = basis.Projected(new(g), scratch), up = basis.Projected(plain.Up, scratch);
        Mat<double> ofSymbol = basis.Projected(new(k.Symbol), scratch), local = basis.Projected(new(default, k.Correction), scratch);
        local.AddScaled(1, ofSymbol);
        engine.AddProduct(-1, up, toeplitz, local);

        // R̂ − K̂ T̂, in which K's correction cancels, and T(k) T(g) + Down has no symbol.
        Mat<double> down = basis.Projected(new(default, plain.Down.Correction), scratch);
        engine.AddProduct(-1, ofSymbol, toeplitz, down);
        if (k.Symbol.Lower > 0 && g.Upper > 0)
        {
            Mat<double> below = basis.ProjectedHankel(k.Symbol.Below(scratch).Entries, scratch);
            engine.AddProduct(-1, below, basis.ProjectedHankel(g.Above.Entries, scratch), down);
        }

        var reduction = new DenseReduction<double>(engine, down, local, up, scratch);
        double balance = 1;
        for (int step = 0; step < MostSteps && reduction.Step(balance) is var (below, above); step++)
        {
            if (!double.IsFinite(below * above))
                break;

            // Frobenius norms overstate the change by at least the order.
            double next = Math.Pow(below * above, 2) / basis.Order;
            log.Record(next);
            if (next <= ErrorBudget.Projection.Iteration * tolerance || log.IsExhausted)
                return reduction.Solvent(scratch) is { } z ? MatOps.Combine(1, z, -1, toeplitz, into) : null;
            balance = Math.ScaleB(1, Math.ILogB(above / below));
        }
        return null;
    }

    /// <summary>V Y Vᵀ, at the rank and the length that it needs.</summary>
    private LowRank<double> Expanded(Mat<double> y, RationalBasis basis, double budget, Workspace into)
    {
        using var scratch = Workspace.Open();
        int n = y.Rows;
        double cut = Math.Max(Truncation.FrobeniusCut(budget, g.Degree), Scalar.Epsilon * Math.Sqrt(n) * g.Norm);
        Mat<double> q = scratch.Matrix<double>(n, n), r = scratch.Matrix<double>(n, n);
        q = q.SliceColumns(0, PivotedQr<double>.Factor(scratch.Copy<double>(y), cut, n, q, r, scratch.Vector<int>(n)));
        if (q.IsEmpty)
            return default;

        // Each factor is expanded at the size of its terms, so that it ends where they no longer matter.
        Mat<double> v = engine.Inner(y, q, scratch);
        ReadOnlySpan<Norms> sizes = v.MeasureColumns(scratch).Vector;
        for (int k = 0; k < q.Columns; k++)
            Vectors<double>.Scale(sizes[k].Euclidean, q.Column(k), q.Column(k));
        LowRank<double> x = new(basis.Times(q, cut, into), basis.Times(v, cut, into));
        for (int k = 0; k < x.Rank; k++)
            Vectors<double>.Scale(1 / sizes[k].Euclidean, x.U.Column(k), x.U.Column(k));
        return Truncation.Trim(x, budget, 0);
    }
}
