using QTFast.Algebra;
using QTFast.Equations;
using QTFast.Factors;
using QTFast.Symbols;

namespace QTFast.Finite;

/// <summary>
/// Solves an equation in finite matrices as two in infinite ones. The view from the top left corner gives the symbol and the top
/// correction; what that leaves lies in the bottom corner, and is solved in the view from there. A matrix whose corners would
/// meet is embedded instead of viewed. It lasts as long as its owner.
/// </summary>
internal sealed class ViewRoute<T> : IRoute<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The part of a solution that is left at the distance which counts as its reach.</summary>
    private const double Faded = 1e-8;

    /// <summary>A reach that is quickly found, or found to be passed.</summary>
    public const int Short = 1 << 13;

    private readonly FiniteForm<T> _form;
    private readonly Strategy _strategy;
    private readonly Workspace _owner;
    private readonly bool _embedsA, _embedsB, _isWhole;
    private readonly LinearSolver<T> _top;
    private readonly LinearSolver<T>? _bottom;

    /// <exception cref="NoUniqueSolutionException">
    /// An equation in the infinite matrices is singular; the finite one may not be.
    /// </exception>
    /// <exception cref="LimitExceededException">Their solutions decay too slowly to be of use.</exception>
    public ViewRoute(Engine engine, FiniteForm<T> form, in FiniteQt<T> c, Strategy strategy, Workspace owner)
    {
        (_form, _strategy, _owner) = (form, strategy, owner);
        long most = engine.Limits.MaxSupport, shorter = Math.Min(c.Rows, c.Columns), longer = Math.Max(c.Rows, c.Columns);
        bool mayMeet = Math.Min(form.A.Rows, form.B.Rows) is 0 or > FiniteForm<T>.Small
            && (IsStorable(form.A) || IsStorable(form.B));
        // For one matrix a circulant is cheap, and takes over as soon as the decay is slower than the matrix is long.
        long decay = mayMeet ? Decay(engine, form, (form.Coupling.IsOneSided ? 2 : 16) * Math.Min(form.Order, most)) : 0;

        // The band of an oblong X ends on its longer edge, and that place must be within reach of a corner.
        bool endsNearTop = !c.Symbol.IsEmpty && 2 * shorter <= longer + 2 * (decay + c.Symbol.Length);
        long rowReach = decay + Math.Max(c.Top.U.Rows, c.Bottom.U.Rows);
        long columnReach = decay + Math.Max(c.Top.V.Rows, c.Bottom.V.Rows);
        _embedsA = Meets(form.A, rowReach) || (endsNearTop && form.A.Rows == shorter && shorter < most);
        _embedsB = Meets(form.B, columnReach) || (endsNearTop && form.B.Rows == shorter && shorter < most);
        _isWhole = (_embedsA || _embedsB) && longer < most && longer <= 4 * (_embedsA ? c.Rows : c.Columns);
        if (_isWhole)
            (_embedsA, _embedsB) = (true, true);

        _top = Solver(engine, form.A, form.B);
        _bottom = _isWhole ? null : Solver(engine, form.A.Turned(owner), form.B.Turned(owner));

        bool IsStorable(in FiniteQt<T> a) => a.Rows > 0 && a.Rows < most;

        bool Meets(in FiniteQt<T> a, long reach) => IsStorable(a)
            && (a.Rows <= FiniteForm<T>.Small || a.Rows < a.Extent + reach + decay);
    }

    /// <summary>How far from its source a solution is felt, going by the symbols alone.</summary>
    /// <exception cref="QtException">It is felt further than <paramref name="most"/>.</exception>
    public static int Decay(Engine engine, FiniteForm<T> form, long most)
    {
        using var scratch = Workspace.Open();
        Symbol<T> multiplier = form.Multiplier(engine, scratch);
        if (multiplier.Norm == 0)
            throw new NoUniqueSolutionException("The Toeplitz part of the operator is zero.");
        try
        {
            return Within(Math.Min(most, Short));
        }
        catch (LimitExceededException) when (most > Short)
        {
            // A factorisation finds a zero on the circle at once, where grids would double up to the limit.
            _ = new LinearSolver<T>(engine, form.With(engine, new(form.A.Symbol), new(form.B.Symbol)), Strategy.Inner, scratch);
            return Within(most);
        }

        int Within(long reach)
        {
            int length = (int)Math.Min(reach + 4L * multiplier.Length, engine.Limits.MaxSymbolLength);
            Engine limited = engine.With(engine.Limits with { MaxSymbolLength = length });
            return Interpolation<T>.Quotient(limited, Qt<T>.Identity.Symbol, multiplier, Faded, 0, scratch).Degree;
        }
    }

    public FiniteQt<T> Approximate(
        Engine engine, in FiniteQt<T> c, double tolerance, double floor, IterationLog log, Workspace into)
    {
        using var scratch = Workspace.Open();
        Qt<T> seen = _isWhole ? new(c.Symbol, c.Corners(engine.Limits, scratch).Joined(scratch)) : c.View;
        FiniteQt<T> x = FiniteQt<T>.Leading(_top.Approximate(engine, seen, tolerance, floor, log, into), c.Rows, c.Columns);
        if (_bottom is null)
            return x;

        double scale = Math.Max(floor, _form.Norm * x.NormEstimate(engine) + c.NormEstimate(engine));
        Patch<T> rest = _form.Defect(engine, x, c, tolerance * scale / 4, scratch).BottomPatch;
        if (log.IsExhausted)
            return x;
        // Even if nothing is left, this solve is what shows that the bottom corner does not make the equation singular.
        seen = new(default, rest.Turned(c.Rows, c.Columns, scratch).Factors);
        string method = log.Method;
        LowRank<T> end = _bottom.Approximate(engine, seen, tolerance, scale, log, scratch).Correction;
        log.Method = rest.IsEmpty ? method : log.Method;
        return x with { Bottom = Patch<T>.TopLeft(end).Within(c.Rows, c.Columns).Turned(c.Rows, c.Columns, into).Factors };
    }

    private LinearSolver<T> Solver(Engine engine, in FiniteQt<T> a, in FiniteQt<T> b)
    {
        // A small matrix goes beside a constant that is safely out of the way of the other's spectrum.
        (double left, double right) = (_form.Coupling.Left, _form.Coupling.Right);
        Qt<T> first = Infinite(a, _embedsA, left == 0 ? 0 : 2 * _form.Norm / left);
        Qt<T> second = Infinite(b, _embedsB, right == 0 ? 0 : 2 * _form.Norm / right);
        return new(engine, _form.With(engine, first, second), _strategy, _owner);

        Qt<T> Infinite(in FiniteQt<T> side, bool embeds, double beside) =>
            !embeds || side.Rows == 0 ? side.View
            : side.Rows <= FiniteForm<T>.Small ? Embedding<T>.Beside(engine, side, Scalar.From<T>(beside), _owner)
            : Embedding<T>.Continued(engine, side, _owner);
    }
}
