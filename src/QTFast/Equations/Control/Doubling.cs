namespace QTFast.Equations.Control;

/// <summary>
/// Structure-preserving doubling for E = H + Aᴴ E (I + G E)⁻¹ A, where H has low rank. With W = I + G H, a step takes A to
/// A W⁻¹ A, G to G + A W⁻¹ G Aᴴ, and H to H + Aᴴ H W⁻¹ A. Then H tends to the stabilising E, and A falls like the closed loop to
/// the power 2ᵏ. H keeps a low rank, so W is inverted by Woodbury's formula, and no symbol is ever factored.
/// </summary>
internal sealed class Doubling<T>(Engine engine, Precision precision, int mostSteps, IterationLog log)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>A power of this norm has a spectral radius below 1, with room for the errors of the power and the norm.</summary>
    private const double Contraction = 0.25;

    /// <summary>The square of a larger A leaves no digit after cancellation.</summary>
    public const double Divergence = 1e8;

    /// <summary>The largest norm among the A's.</summary>
    private double _growth = 1;

    /// <summary>The steps that were taken.</summary>
    public int Steps { get; private set; }

    /// <summary>
    /// The largest norm of G H in any step. If it is small, each A was nearly a power of the first, so their decay proves that
    /// the first is stable.
    /// </summary>
    public double Nonlinearity { get; private set; }

    /// <summary>Whether A grew without bound.</summary>
    public bool HasDiverged => !(_growth < Divergence);

    /// <summary>The stabilising solution of Fᴴ E + E F − E G E + D = 0, through a Cayley transform with the shift γ.</summary>
    /// <remarks>With Z = (γ − F)⁻¹, Ĝ = Z G Zᴴ and W = I + Ĝ D, that gives I − 2γ W⁻¹ Z, 2γ W⁻¹ Ĝ and 2γ Zᴴ D W⁻¹ Z.</remarks>
    public Result<LowRank<T>> SolveContinuous(Qt<T> f, Qt<T> g, LowRank<T> d, double shift, Workspace into)
    {
        using var scratch = Workspace.Open();
        Qt<T> shifted = Coarse(f, precision.OfLoop * shift).Plus(Scalar.From<T>(-shift), scratch);
        double error = precision.OfLoop * shift / shifted.NormEstimate(engine);
        Result<InfiniteSolver<T>> divider =
            InfiniteSolver<T>.LeftSided(engine, shifted, scratch, ErrorBudget.Equation.EachShiftedSolve * error);
        if (divider.Failure is not null)
            return log.Stop(Cause.Breakdown, "its shift is an eigenvalue of the closed loop");
        Qt<T> z = divider.Value.Unmeasured(engine, Qt<T>.Identity, error, scratch);
        double normZ = z.NormEstimate(engine);
        double normG = normZ * normZ * g.NormEstimate(engine);
        Qt<T> coarse = Coarse(z, precision.OfGramian * normZ);
        g = NeedsG(d) ? Sum().Add(T.One, coarse, g, coarse.Adjoint(scratch)).Form(precision.OfGramian * normG, scratch) : default;
        if (Couple(z, g, d, scratch) is not var (p, n, r))
            return Breakdown();

        T twice = Scalar.From<T>(2 * shift);
        Qt<T> a = Sum().Add(-twice, z).Add(twice, Term(p, n, r, scratch)).Form(precision.OfLoop, scratch).Plus(T.One, scratch);
        normG *= 2 * shift;
        g = Sum().Add(twice, g).Add(-twice, Term(p, n, p, scratch)).Form(precision.OfGramian * normG, scratch);
        Qt<T> h = Term(r, n, r, scratch).Scaled(twice, scratch).Compressed(engine, precision.Budget, scratch);
        return Iterate(a, g, normG, h.Correction, into);
    }

    /// <summary>The stabilising solution of E = H + Aᴴ E (I + G E)⁻¹ A.</summary>
    public Result<LowRank<T>> SolveDiscrete(Qt<T> a, Qt<T> g, LowRank<T> h, Workspace into) =>
        Iterate(Coarse(a, precision.OfLoop), NeedsG(h) ? g : default, g.NormEstimate(engine), h, into);

    private Result<LowRank<T>> Iterate(Qt<T> a, Qt<T> g, double firstNormOfG, LowRank<T> h, Workspace into)
    {
        using var iterates = new DoubleBuffer();
        for (Steps = 1; ; Steps++)
        {
            Workspace next = iterates.Next();
            double norm = a.NormEstimate(engine);
            _growth = Math.Max(_growth, norm);
            if (HasDiverged || Steps > mostSteps)
                return log.Stop(Cause.Stagnation, "the powers of the closed loop do not fall");
            if (log.Exhausted is { } exhausted)
                return exhausted;

            // Whatever a step computes reaches the result through A on both sides, so it needs fewer digits as A falls.
            double weight = Math.Clamp(norm * norm, Scalar.Epsilon, 1);
            if (Couple(a, g, Truncation.Trim(h, precision.Budget / weight, 0), next) is not var (p, n, r))
                return Breakdown();
            LowRank<T> change = Term(r, n, r, next).Correction;
            h = Compression<T>.Compress(engine, Terms<T>.In(next).Add(T.One, h).Add(T.One, change), precision.Budget, next);
            double remainder = change.NormBound * norm * norm;
            log.Record(h.Rank == 0 ? 0 : Math.Min(remainder / Math.Max(precision.Size, h.NormBound), 1));
            if (norm <= Contraction && remainder <= Math.Max(precision.Budget, Scalar.Epsilon * h.NormBound))
                break;

            Mat<T> l = p.IsEmpty ? p : new PlannedQt<T>(engine, a, next).Times(engine, p, next);
            g = NeedsG(h) ? NextGramian(a, norm, g, Term(l, n, l, next), next) : default;
            double budget = Math.Max(Math.Min(precision.OfLoop / weight, Precision.Loosest * weight), precision.OfLoop);
            a = Sum().Add(T.One, a, a).Add(-T.One, Term(l, n, r, next)).Form(budget, next);
        }

        // A G that was left out would have become a sum of 2ᵏ terms A G Aᴴ.
        if (precision.IsLinear)
            Nonlinearity = Math.ScaleB(firstNormOfG * _growth * _growth, Steps) * h.NormBound;
        return h.Copy(into);
    }

    /// <summary>Without G, this is Smith's method for the equation of a Newton step.</summary>
    private bool NeedsG(in LowRank<T> h) => h.Rank > 0 && !precision.IsLinear;

    /// <summary>G + A G Aᴴ, less a low-rank term.</summary>
    private Qt<T> NextGramian(in Qt<T> a, double norm, in Qt<T> g, in Qt<T> less, Workspace into)
    {
        double error = Math.Min(precision.OfGramian / Math.Pow(Math.Min(norm, 1), 4), Precision.Loosest);
        Qt<T> coarse = Coarse(a, error / Math.Max(norm, 1));
        return Sum()
            .Add(T.One, g).Add(T.One, coarse, g, coarse.Adjoint(into)).Add(-T.One, less)
            .Form(error * g.NormEstimate(engine), into);
    }

    /// <summary>
    /// For H = U M Uᴴ: P = G U and the N with H W⁻¹ = U N Uᴴ, so that W⁻¹ = I − P N Uᴴ; and R = Aᴴ U. Null if W is singular.
    /// </summary>
    private (Mat<T> P, Mat<T> N, Mat<T> R)? Couple(in Qt<T> a, in Qt<T> g, in LowRank<T> h, Workspace into)
    {
        if (h.Rank == 0)
            return (default, default, default);
        (Mat<T> u, Mat<T> m) = HermitianLowRank<T>.Of(engine, h, into);
        Mat<T> r = new PlannedQt<T>(engine, a, into).TransposeTimes(engine, u.Conjugated(into), into).Conjugated(into);
        if (precision.IsLinear)
            return (default, m, r);
        Mat<T> p = new PlannedQt<T>(engine, g, into).Times(engine, u, into);
        Mat<T> w = engine.Product(m, engine.Inner(u, p, into, Op.Adjoint), into);
        Nonlinearity = Math.Max(Nonlinearity, w.FrobeniusNorm());
        for (int k = 0; k < w.Rows; k++)
            w[k, k] += T.One;
        return engine.Solve(w, m, into) is { } n && double.IsFinite(n.FrobeniusNorm()) ? (p, n, r) : null;
    }

    /// <summary>L N Rᴴ.</summary>
    private Qt<T> Term(Mat<T> l, Mat<T> n, Mat<T> r, Workspace into) =>
        l.IsEmpty || r.IsEmpty ? default : new(default, new(l, engine.Product(r, Op.None, n, Op.Adjoint, into).Conjugated(into)));

    /// <summary>A compressed matrix truncated further, within <paramref name="budget"/>. Nothing is copied.</summary>
    private static Qt<T> Coarse(in Qt<T> a, double budget) =>
        new(a.Symbol.Trimmed(budget / 2), Truncation.Trim(a.Correction, budget / 2, 0));

    private SumOfProducts<Qt<T>, T> Sum() => new(engine);

    private Failure Breakdown() => log.Stop(Cause.Breakdown, "it broke down on a singular step");
}
