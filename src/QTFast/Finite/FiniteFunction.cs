using QTFast.Algebra;
using QTFast.Equations;
using QTFast.Functions;

namespace QTFast.Finite;

/// <summary>
/// A function of a finite matrix, from the same function of infinite ones: of the views from the two corners if these stay apart,
/// else of A ⊕ T(a). Where T(a) has no such function, or a much larger one, a circulant or a constant takes its place.
/// </summary>
/// <param name="Evaluate">The function of an infinite matrix.</param>
/// <param name="Unit">From ‖X‖ and ‖A‖, the error in X that makes a relative residual of 1.</param>
internal sealed record FiniteFunction<T>(Func<QtMatrix<T>, Solution<T>> Evaluate, Func<double, double, double> Unit)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The share of the tolerance that goes to recompressing the leading part of an infinite result.</summary>
    private const double Share = 1.0 / 32;

    /// <summary>The function, if it is an integral along the negative real axis.</summary>
    public CutFunction<T>? Cut { get; init; }

    /// <summary>
    /// A λ for which f(λ) is defined and no larger than f(A), and how to evaluate f at A ⊕ λ I if that differs.
    /// </summary>
    public Func<(T Lambda, Func<QtMatrix<T>, Solution<T>>? Evaluate)> Beside { get; init; } = () => (T.Zero, null);

    /// <summary>A dense method of the function's own, in place of <see cref="Beside"/>.</summary>
    public Func<Engine, FiniteQtMatrix<T>, FiniteSolution<T>>? Dense { get; init; }

    public FiniteSolution<T> Of(FiniteQtMatrix<T> a, IProgress<Iteration>? progress, CancellationToken cancellation)
    {
        var engine = new Engine(a.Context, cancellation);
        engine.ThrowIfCancelled();
        using var owner = Workspace.Open();
        (FiniteQt<T> unit, int exponent) = a.Normalised(owner);
        unit = Splitting<T>.Unwrapped(engine, unit, owner);
        (long n, Limits limits) = (a.Rows, engine.Limits);
        bool banded = n > FiniteForm<T>.Small && !unit.IsCutOff, storable = n < limits.MaxSupport;

        // An infinite result that decays far more slowly than the matrix is long is of no use.
        bool affordable = !banded || n <= limits.MaxRank / 2;
        double longest = affordable && Dense is not null ? 4.0 * n + 512 : 64.0 * n + 4096;
        QtContext inner = a.Context with
        {
            Tolerance = a.Context.Tolerance / 2,
            Limits = limits with { MaxSymbolLength = (int)Math.Min(limits.MaxSymbolLength, longest) },
        };
        FiniteSolution<T>? best = null;
        Exception? ofViews = null, ofDense = null, ofOthers = null;
        bool done = (banded && Try(() => ByViews(engine, unit, exponent, inner), ref ofViews))
            || (banded && storable && Try(() => ByContinuing(engine, unit, exponent, inner), ref ofViews))
            || (banded && storable && Cut is not null && ofViews is not null
                && Try(() => WrappedCut<T>.Solve(engine, Cut, unit, exponent, new(limits.MaxIterations, progress)), ref ofOthers))
            || (affordable && Try(() => Densely(engine, a, inner, progress, cancellation), ref ofDense));
        if (done)
            return best!;

        // Once dense algebra has had its turn, what the views met says nothing of this matrix.
        Exception? cause = affordable ? ofDense : ofViews;
        if (best is not null && ofDense is not NoUniqueSolutionException && (best.Residual < 1e-6 || cause is null))
        {
            var log = new IterationLog(limits.MaxIterations) { Method = best.Method };
            log.Note = n > limits.MaxRank / 2 ? "The matrix is too large for dense algebra, past half of MaxRank." : null;
            throw new FiniteNotConvergedException<T>(log.Failure(best.Residual, a.Context.Tolerance), best);
        }
        if (ofDense is null && cause is NoUniqueSolutionException)
            throw new NoUniqueSolutionException(
                $"{cause.Message} That is as seen from a corner of a finite matrix too large for dense algebra.");
        throw cause ?? new LimitExceededException(
            Text.Of($"The corners of the result meet, and {n} rows are past the limit of {limits.MaxSupport} (MaxSupport)."));

        // What is true of an infinite matrix, that it overflows or leaves the contour, need not be true of the finite one.
        bool Try(Func<FiniteSolution<T>?> route, ref Exception? failure)
        {
            try
            {
                if (route() is { } found && !(best?.Residual <= found.Residual))
                    best = found;
            }
            catch (Exception exception) when (exception is QtException or OverflowException or ArgumentException)
            {
                // The best iterate for an infinite matrix is of no use to the caller.
                failure = exception is NotConvergedException<T> ? new NotConvergedException(exception.Message) : exception;
            }
            return best?.Residual <= a.Context.Tolerance;
        }
    }

    private static Solution<T> Best(Func<QtMatrix<T>, Solution<T>> evaluate, QtMatrix<T> a)
    {
        try
        {
            return evaluate(a);
        }
        catch (NotConvergedException<T> exception) when (exception.Best.Iterations < a.Context.Limits.MaxIterations)
        {
            return exception.Best;
        }
    }

    private static double Norm(Engine engine, QtMatrix<T> a)
    {
        using var scratch = Workspace.Open();
        (Qt<T> unit, int exponent) = a.Normalised(scratch);
        return Math.ScaleB(unit.NormEstimate(engine), exponent);
    }

    private static double Ratio(double x, double y) => x == 0 ? 0 : x == y ? 1 : x / y;

    /// <summary>
    /// While nothing reaches from one corner to the other, each row of the finite residual is a row of one view's. Null if
    /// something does.
    /// </summary>
    private FiniteSolution<T>? ByViews(Engine engine, in FiniteQt<T> a, int exponent, QtContext inner)
    {
        using var scratch = Workspace.Open();
        long own = a.Extent;
        if (own > a.Rows)
            return null;
        QtMatrix<T> above = new(a.View, exponent, inner), below = new(a.Turned(scratch).View, exponent, inner);
        Solution<T> top = Best(Evaluate, above);
        Qt<T> x = top.X.Value;
        if (own + 2L * x.Correction.Support + x.Symbol.Length > a.Rows)
            return null;
        bool alike = a.Top.Rank + a.Bottom.Rank == 0 && a.HasSymmetricBand;
        Solution<T> bottom = alike ? new(top.X, top.Residual, [], top.Method) : Best(Evaluate, below);
        Qt<T> y = bottom.X.Value;
        if (own + x.Correction.Support + y.Correction.Support + Math.Max(x.Symbol.Length, y.Symbol.Length) > a.Rows)
            return null;

        var end = Patch<T>.TopLeft(y.Correction).Turned(a.Rows, a.Rows, Workspace.Heap);
        var result = new FiniteQtMatrix<T>(new(a.Rows, a.Rows, x.Symbol, x.Correction, end.Factors), engine.Context);
        double mismatch = Norm(engine, new(new(x.Symbol.Plus(-T.One, y.Symbol.Reversed(scratch), scratch)), 0, inner));
        double unit =
            Unit(Math.Max(Norm(engine, top.X), Norm(engine, bottom.X)), Math.Max(Norm(engine, above), Norm(engine, below)));
        return new(result, Math.Max(top.Residual, bottom.Residual + Ratio(mismatch, unit)), [.. top.History, .. bottom.History],
            top.Method);
    }

    private FiniteSolution<T> ByContinuing(Engine engine, in FiniteQt<T> a, int exponent, QtContext inner)
    {
        using var scratch = Workspace.Open();
        var whole = new QtMatrix<T>(Embedding<T>.Continued(engine, a, scratch), exponent, inner);
        return Leading(engine, Math.ScaleB(a.NormEstimate(engine), exponent), a.Rows, whole, Best(Evaluate, whole), dense: false);
    }

    private FiniteSolution<T> Densely(
        Engine engine, FiniteQtMatrix<T> a, QtContext inner, IProgress<Iteration>? progress, CancellationToken cancellation)
    {
        using var scratch = Workspace.Open();
        Limits.Require(
            a.Rows, Math.Max(engine.Limits.MaxRank / 2, FiniteForm<T>.Small), "rows in a dense function", "half of MaxRank");
        if (Dense is not null)
            return Dense(engine, a);
        (T lambda, Func<QtMatrix<T>, Solution<T>>? evaluate) = Beside();
        if (Cut is not null && Turning<T>.Angle(SpectrumClearOfCut(engine, a)) is var angle and not 0)
        {
            lambda *= Scalar.From<T>(Complex.FromPolarCoordinates(1, angle));
            evaluate = b => new CutIntegral<T>(
                new(inner, cancellation), Cut, b.Normalised(scratch), new(inner.Limits.MaxIterations, progress), scratch)
                .Solve(angle);
        }
        var whole = new QtMatrix<T>(Embedding<T>.Beside(engine, a.Value, lambda, Workspace.Heap), inner);
        return Leading(engine, a.InfinityNorm(cancellation), a.Rows, whole, Best(evaluate ?? Evaluate, whole), dense: true);
    }

    /// <summary>
    /// Among so many isolated eigenvalues, one on the cut is found far sooner by the QR algorithm than by resolvents.
    /// </summary>
    private Complex[] SpectrumClearOfCut(Engine engine, FiniteQtMatrix<T> a)
    {
        using var scratch = Workspace.Open();
        (FiniteQt<T> unit, int exponent) = a.Normalised(scratch);
        double norm = unit.NormEstimate(engine), rounding = norm / FiniteFactorization<T>.Singularity;
        Complex[] spectrum = norm == 0 ? [] : new FiniteSide<T>(engine, unit, norm, dense: true, scratch).Spectrum(engine);
        foreach (Complex z in spectrum)
        {
            if (z.Real > rounding || Math.Abs(z.Imaginary) > rounding)
                continue;
            string at = Text.Of((Complex)(z.Real < -rounding ? Math.ScaleB(z.Real, exponent) : 0));
            throw new NoUniqueSolutionException(
                $"The matrix has no principal {Cut!.Name}: it has an eigenvalue on the branch cut, at {at}.");
        }
        return spectrum;
    }

    /// <summary>
    /// The first block of a block diagonal result. Its residual is part of the whole's, but relative to its own size.
    /// </summary>
    private FiniteSolution<T> Leading(Engine engine, double normA, long n, QtMatrix<T> whole, Solution<T> solution, bool dense)
    {
        using var scratch = Workspace.Open();
        (FiniteQt<T> x, int exponent) = FiniteQtMatrix.Leading(solution.X, n, n).Normalised(scratch);
        double size = x.NormEstimate(engine), budget = Share * engine.Context.Tolerance * size;
        x = dense
            ? Splitting<T>.Of(engine, x.Dense(engine, scratch), budget, scratch)
            : Splitting<T>.Tidied(engine, x, budget, scratch);
        double unit = Unit(Math.ScaleB(size, exponent), normA);
        double excess = Math.Max(1, Ratio(Unit(Norm(engine, solution.X), Norm(engine, whole)), unit));
        double residual = (solution.Residual == 0 ? 0 : solution.Residual * Math.Pow(excess, Cut is SquareRoot<T> ? 2 : 1))
            + Ratio(Math.ScaleB(budget, exponent), unit);
        return new(new(x, exponent, engine.Context), residual, solution.History, solution.Method);
    }
}
