using QTFast.Algebra;
using QTFast.Equations;
using QTFast.Equations.Geometry;

namespace QTFast.Finite;

/// <summary>
/// Solves L(X) + C = 0 in finite matrices by the cheapest route that works: the views from the corners, then circulants, then
/// dense algebra. Whichever it is, the residual is measured on the finite result, and refined away if need be.
/// </summary>
internal sealed class FiniteSolver<T> where T : unmanaged, INumberBase<T>
{
    private const int MostRefinements = 3;

    /// <summary>The share of the tolerance to within which a residual is formed.</summary>
    private const double Resolution = 1.0 / 256;

    /// <summary>A relative residual that no other route would improve on.</summary>
    private const double Rounding = 16 * Scalar.Epsilon;

    /// <summary>The columns, or rows, up to which a constant term is taken as a few vectors.</summary>
    private const int Thin = 32;

    private readonly Engine _engine;
    private readonly FiniteForm<T> _form;
    private readonly FiniteQt<T> _c;
    private readonly IterationLog _log;
    private readonly Workspace _owner;
    private readonly double _tolerance, _normC;
    private (FiniteQt<T> X, double Residual, string Method) _best = (default, double.PositiveInfinity, "");

    private FiniteSolver(Engine engine, FiniteForm<T> form, FiniteQt<T> c, IterationLog log, Workspace owner)
    {
        c = Splitting<T>.Unwrapped(engine, c, owner);
        _c = Math.Min(c.Rows, c.Columns) <= Thin && form.Order > FiniteForm<T>.Small
            ? Splitting<T>.Flattened(engine, c, owner)
            : c;
        (_engine, _form, _log, _owner) = (engine, form, log, owner);
        (_tolerance, _normC) = (Math.Max(engine.Context.Tolerance, Scalar.Epsilon), c.NormEstimate(engine));
    }

    /// <summary>A X + X B + C = 0, or A X B + X + C = 0.</summary>
    public static FiniteSolution<T> TwoSided(
        FiniteQtMatrix<T> a, FiniteQtMatrix<T> b, FiniteQtMatrix<T> c, bool stein, SolverOptions? options,
        CancellationToken cancellation)
    {
        if (a.Rows != c.Rows || b.Rows != c.Columns)
            throw new ArgumentException(
                Text.Of($"The constant term is {c.Shape}, but the equation needs {a.Rows}×{b.Rows}."), nameof(c));
        options ??= SolverOptions.Default;
        using var owner = Workspace.Open();
        var engine =
            new Engine(options.Context ?? QtContext.Shared(QtContext.Shared(a.Context, b.Context), c.Context), cancellation);
        ((FiniteQt<T> left, int ofA), (FiniteQt<T> right, int ofB)) = (a.Normalised(owner), b.Normalised(owner));
        int exponent = stein ? Math.Max(ofA + ofB, 0) : Math.Max(ofA, ofB);
        Coupling coupling = stein
            ? Coupling.Stein(Scaled<T>.Weight(ofA + ofB - exponent), Scaled<T>.Weight(-exponent))
            : Coupling.Sylvester(Scaled<T>.Weight(ofA - exponent), Scaled<T>.Weight(ofB - exponent));
        FiniteForm<T> form = Form(engine, coupling, left, right, owner) with { Exponents = (ofA, ofB, stein ? 0 : exponent) };
        return Solve(engine, form, exponent, c, Strategy.From(options, stein), options.Progress, owner);
    }

    /// <summary>A X = B, which is (−A) X + B = 0; or X A = B.</summary>
    public static FiniteSolution<T> OneSided(
        FiniteQtMatrix<T> a, FiniteQtMatrix<T> b, bool onLeft, CancellationToken cancellation)
    {
        if (a.Rows != (onLeft ? b.Rows : b.Columns))
            throw new ArgumentException(
                $"A {a.Shape} matrix cannot divide a {b.Shape} one from the {(onLeft ? "left" : "right")}.", nameof(b));
        using var owner = Workspace.Open();
        var engine = new Engine(QtContext.Shared(a.Context, b.Context), cancellation);
        (FiniteQt<T> unit, int exponent) = a.Normalised(owner);
        unit = unit.Scaled(-T.One, owner);
        FiniteForm<T> form = onLeft
            ? Form(engine, Coupling.LeftSided, unit, default, owner)
            : Form(engine, Coupling.RightSided, default, unit, owner);
        return Solve(engine, form, exponent, b, Strategy.Inner with { ProvesUniqueness = true }, null, owner);
    }

    private static FiniteForm<T> Form(Engine engine, Coupling coupling, in FiniteQt<T> a, in FiniteQt<T> b, Workspace into) =>
        new(coupling, Splitting<T>.Unwrapped(engine, a, into), Splitting<T>.Unwrapped(engine, b, into), a.NormEstimate(engine),
            b.NormEstimate(engine));

    private static FiniteSolution<T> Solve(
        Engine engine, FiniteForm<T> form, int exponent, FiniteQtMatrix<T> c, Strategy strategy, IProgress<Iteration>? progress,
        Workspace owner)
    {
        engine.ThrowIfCancelled();
        if (form.Norm == 0)
            throw new NoUniqueSolutionException("The equation has no unique solution: its operator is zero.");
        (FiniteQt<T> unit, int size) = c.Normalised(owner);
        var log = new IterationLog(engine.Limits.MaxIterations, progress);
        (FiniteQt<T> x, double residual, log.Method) = new FiniteSolver<T>(engine, form, unit, log, owner).Run(strategy);
        return FiniteSolution<T>.Conclude(log, new(x, size - exponent, engine.Context), residual);
    }

    private (FiniteQt<T>, double, string) Run(Strategy strategy)
    {
        long order = _form.Order;
        Limits limits = _engine.Limits;
        QtException? ofViews = null, ofWhole = null;
        bool structured = order > FiniteForm<T>.Small && _form.IsBanded;
        if (structured && Try(owner => new ViewRoute<T>(_engine, _form, _c, strategy, owner), ref ofViews))
            return _best;

        // A matrix that is all correction has no circulant to be solved round.
        bool wraps = structured && order <= limits.MaxSupport
            && !(_form.Coupling.IsOneSided && _form.A.Symbol.Norm + _form.B.Symbol.Norm == 0);
        if (wraps && Try(owner => new WholeRoute<T>(_engine, _form, _c, dense: false, owner), ref ofWhole))
            return _best;
        if (!structured && !_form.Coupling.IsOneSided)
            Limits.Require(
                order, Math.Max(limits.MaxRank / 2, FiniteForm<T>.Small), "rows in a dense Schur form", "half of MaxRank");
        bool affordable = !structured || order <= limits.MaxRank / (_form.Coupling.IsOneSided ? 1 : 2);
        if (affordable && ofWhole is not NoUniqueSolutionException
            && Try(owner => new WholeRoute<T>(_engine, _form, _c, dense: true, owner), ref ofWhole))
        {
            return _best;
        }

        // A poor iterate from the views says less than the reason why no other route could be taken.
        bool telling = _log.IsExhausted || _best.Residual < 1e-6 || (ofWhole is null && (wraps || ofViews is null));
        if (telling && _best.X.Rows > 0 && ofWhole is not NoUniqueSolutionException)
            return _best;
        throw ofWhole ?? Qualified(ofViews!);
    }

    /// <summary>Why the views failed, for matrices too large for another route.</summary>
    private QtException Qualified(QtException cause)
    {
        if (cause is not NoUniqueSolutionException)
            return cause;
        try
        {
            using var scratch = Workspace.Open();
            if (_form.Multiplier(_engine, scratch).Norm > 0)
                ViewRoute<T>.Decay(_engine, _form, ViewRoute<T>.Short);
            return new NoUniqueSolutionException($"{cause.Message} That is as seen from one corner, far from the other.");
        }
        catch (QtException)
        {
            return new LimitExceededException(
                Text.Of($"A solution, if there is one, has a correction with all {_form.Order} rows, past the limit of ")
                + Text.Of($"{_engine.Limits.MaxSupport} (MaxSupport). As seen from one corner: {cause.Message}"));
        }
    }

    /// <summary>Takes a route, and returns whether the search is over.</summary>
    private bool Try(Func<Workspace, IRoute<T>> prepare, ref QtException? failure)
    {
        using var scratch = Workspace.Open();
        try
        {
            _log.Trouble = null;
            Refine(prepare(scratch), scratch);
            return _best.Residual <= Math.Max(_tolerance, Rounding) || _log.IsExhausted;
        }
        catch (QtException exception)
        {
            failure = exception;
            return false;
        }
    }

    private void Refine(IRoute<T> route, Workspace scratch)
    {
        double aim = _tolerance / 2, residual = double.PositiveInfinity;
        FiniteQt<T> x = route.Approximate(_engine, _c, aim, 0, _log, scratch);
        for (int round = 0; ; round++)
        {
            double normX = x.NormEstimate(_engine), scale = _form.Norm * normX + _normC, budget = Resolution * _tolerance * scale;
            if (!(scale <= _normC * FiniteFactorization<T>.Singularity))
                throw FinitePencil<T>.Singular();
            x = Splitting<T>.Tidied(_engine, x, aim / 2 * normX, scratch);
            FiniteQt<T> defect = _form.Defect(_engine, x, _c, budget, scratch);
            (double before, residual) =
                (residual, scale == 0 ? 0 : (defect.NormBelow(_engine, _tolerance * scale / 2) + budget) / scale);
            if (residual < _best.Residual)
                _best = (x.Copy(_owner), residual, _log.Method);
            if (residual > _tolerance && residual * FiniteFactorization<T>.Singularity * normX < x.Symbol.Norm / 2)
                _log.Trouble ??= "the Toeplitz part and the correction of the result cancel, which costs digits";
            if (residual <= _tolerance || round == MostRefinements || !(residual < Math.Min(before / 2, 1e-3))
                || _log.IsExhausted || _log.Trouble is not null)
            {
                return;
            }
            aim /= 8;
            FiniteQt<T> change = route.Approximate(_engine, defect, aim, scale, _log, scratch);
            x = FiniteSum<T>.Combine(_engine, T.One, x, T.One, change, aim * normX, scratch);
        }
    }
}
