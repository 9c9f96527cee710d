using QTFast.Factors;
using QTFast.Symbols;

namespace QTFast.Finite;

/// <summary>
/// Builds α A B + β C + … of finite matrices, with one compression for each corner at the end. Every low-rank term is a patch
/// that knows its place, and joins the nearer corner, so the same formulas hold at every size. The operands must outlive it.
/// </summary>
/// <param name="engine">The engine.</param>
/// <param name="rows">The rows of the result.</param>
/// <param name="columns">Its columns.</param>
/// <param name="budget">The error allowed in it, in the ∞-norm.</param>
internal sealed class FiniteSum<T>(Engine engine, long rows, long columns, double budget) : IDisposable
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The rank up to which a term is written out without a second thought.</summary>
    private const int Narrow = 64;

    private readonly Workspace _scratch = Workspace.Open();

    /// <summary>The bottom terms are held upside down, so that they too decay away from their first row.</summary>
    private readonly Terms<T> _top = new(), _bottom = new();

    private Symbol<T> _symbol;

    /// <summary>α A + β B, within <paramref name="budget"/>.</summary>
    public static FiniteQt<T> Combine(
        Engine engine, T alpha, in FiniteQt<T> a, T beta, in FiniteQt<T> b, double budget, Workspace into)
    {
        using var sum = new FiniteSum<T>(engine, a.Rows, a.Columns, budget);
        return sum.Add(alpha, a).Add(beta, b).Finish(into);
    }

    /// <summary>A B, within <paramref name="budget"/>.</summary>
    public static FiniteQt<T> Product(Engine engine, in FiniteQt<T> a, in FiniteQt<T> b, double budget, Workspace into)
    {
        using var sum = new FiniteSum<T>(engine, a.Rows, b.Columns, budget);
        return sum.AddProduct(T.One, a, b).Finish(into);
    }

    public FiniteSum<T> Add(T alpha, in FiniteQt<T> a)
    {
        if (!a.Symbol.IsEmpty && !T.IsZero(alpha))
            _symbol = _symbol.Plus(alpha, a.Symbol, _scratch);
        return Add(alpha, a.TopPatch).Add(alpha, a.BottomPatch);
    }

    /// <exception cref="LimitExceededException">The patch is too far from both corners.</exception>
    public FiniteSum<T> Add(T alpha, Patch<T> patch)
    {
        patch = patch.Within(rows, columns);
        (Strip<T> u, Strip<T> v) = (patch.U.Tightened(), patch.V.Tightened());
        if (u.IsEmpty || v.IsEmpty || T.IsZero(alpha))
            return this;
        (long fromTop, long fromBottom) = (Math.Max(u.End, v.End), Math.Max(rows - u.Start, columns - v.Start));
        Limits.Require(
            Math.Min(fromTop, fromBottom), engine.Limits.MaxSupport,
            "rows in a correction, to reach a block far from both corners",
            nameof(Limits.MaxSupport));
        if (fromTop < fromBottom || (fromTop == fromBottom && u.End + v.End <= rows - u.Start + columns - v.Start))
            _top.Add(alpha, new Patch<T>(u, v).FromCorner(engine.Limits, _scratch));
        else
            _bottom.Add(alpha, new Patch<T>(u, v).Turned(rows, columns, _scratch).FromCorner(engine.Limits, _scratch));
        return this;
    }

    /// <summary>Adds α A B = α (T(a) T(b) + T(a) F + E T(b) + E F), where E and F each stand for two corners.</summary>
    public FiniteSum<T> AddProduct(T alpha, FiniteQt<T> a, FiniteQt<T> b)
    {
        engine.ThrowIfCancelled();
        if (T.IsZero(alpha))
            return this;
        // Two long symbols that stop dead leave terms of full rank in both corners, which only their sum is rid of.
        if (a.IsCutOff && b.IsCutOff && Math.Min(a.Columns, Math.Min(rows, columns)) > Narrow)
        {
            (a, b) = (Splitting<T>.Unwrapped(engine, a, _scratch), Splitting<T>.Unwrapped(engine, b, _scratch));
            if (a.IsCutOff && b.IsCutOff && IsDenseBetter(a, b))
                return Add(alpha, DenseProduct(a, b, budget / 4 / Scalar.Abs(alpha)));
        }

        FiniteQt<T> transposed = b.Transposed(_scratch);
        foreach (Patch<T> f in (ReadOnlySpan<Patch<T>>)[b.TopPatch, b.BottomPatch])
            Add(alpha, f with { U = a.BandTimes(engine, f.U, _scratch) });
        foreach (Patch<T> e in (ReadOnlySpan<Patch<T>>)[a.TopPatch, a.BottomPatch])
        {
            Add(alpha, e with { V = transposed.BandTimes(engine, e.V, _scratch) });
            foreach (Patch<T> f in (ReadOnlySpan<Patch<T>>)[b.TopPatch, b.BottomPatch])
            {
                if (e.V.Inner(engine, f.U, _scratch) is { IsEmpty: false } inner)
                    Add(alpha, f with { U = e.U with { Entries = engine.Product(e.U.Entries, inner, _scratch) } });
            }
        }
        if (!a.Symbol.IsEmpty && !b.Symbol.IsEmpty)
            AddBands(alpha, a, transposed);
        return this;
    }

    /// <summary>The sum, in the form that results have.</summary>
    public FiniteQt<T> Finish(Workspace into) => Splitting<T>.Tidied(engine, Apart(into), budget / 4, into);

    /// <summary>The sum with each corner by itself, and with the coefficients that lie outside the matrix.</summary>
    public FiniteQt<T> Apart(Workspace into)
    {
        Symbol<T> symbol = _symbol.Trimmed(budget / 4);
        LowRank<T> top = Compression<T>.Compress(engine, _top, budget / 4, into);
        LowRank<T> bottom = Compression<T>.Compress(engine, _bottom, budget / 4, _scratch);
        bottom = Patch<T>.TopLeft(bottom).Turned(rows, columns, into).Factors;
        return new(rows, columns, new(into.Copy<T>(symbol.Entries), symbol.Lower), top, bottom);
    }

    public void Dispose() => _scratch.Dispose();

    /// <summary>
    /// Entry (i, j) of T(a b) sums a[l − i] b[j − l] over every l, and the product only over 0 ≤ l &lt; k. What lies on either
    /// side is a product of two Hankel matrices. If k is less than the rank of the second, the product is itself of low rank.
    /// </summary>
    private void AddBands(T alpha, in FiniteQt<T> left, in FiniteQt<T> transposed)
    {
        (Symbol<T> a, Symbol<T> c, long k) = (left.Symbol, transposed.Symbol, left.Columns);
        (long lastRows, long lastColumns) =
            (Math.Min(rows, columns + a.Lower + c.Upper), Math.Min(columns, rows + c.Lower + a.Upper));
        long beyond = Math.Min(lastRows + a.Upper, lastColumns + c.Upper) - k;
        if (beyond > k)
        {
            engine.Limits.RequireRank(k);
            Add(alpha,
                new Patch<T>(new(left.BandColumns(engine, _scratch), 0), new(transposed.BandColumns(engine, _scratch), 0)));
            return;
        }
        engine.Limits.RequireRank(Math.Min(rows, columns) - k);
        double share = budget / 8 / Scalar.Abs(alpha);
        _symbol = _symbol.Plus(alpha, a.Times(engine, c.Reversed(_scratch), _scratch), _scratch);
        if (a.Lower > 0 && c.Lower > 0)
        {
            (Mat<T> f, Mat<T> g) = (a.Column(_scratch).SliceRows(1, a.Lower), c.Column(_scratch).SliceRows(1, c.Lower));
            Add(-alpha, Patch<T>.TopLeft(HankelFactors<T>.Product(engine, f, g, share, _scratch)));
        }
        if (beyond > 0)
        {
            LowRank<T> end =
                HankelFactors<T>.Product(engine, From(a, k - lastRows + 1), From(c, k - lastColumns + 1), share, _scratch);
            Add(-alpha, Patch<T>.TopLeft(end).Turned(lastRows, lastColumns, _scratch));
        }
    }

    /// <summary>(a[first], a[first + 1], …).</summary>
    private Mat<T> From(in Symbol<T> a, long first)
    {
        engine.Limits.RequireFactor<T>(a.Upper + 1 - first, 1);
        return new Strip<T>(a.Entries, -a.Lower - first).Within(0, long.MaxValue).FromTop(_scratch);
    }

    private bool IsDenseBetter(in FiniteQt<T> a, in FiniteQt<T> b) =>
        Math.Min(a.Columns, Math.Min(rows, columns)) > engine.Limits.MaxRank
        || FiniteQt<T>.Fits(engine.Limits, Math.Max(a.Rows, b.Rows), b.Columns);

    private FiniteQt<T> DenseProduct(in FiniteQt<T> a, in FiniteQt<T> b, double allowed)
    {
        using var scratch = Workspace.Open();
        Mat<T> product = FiniteQt<T>.Room(engine.Limits, rows, columns, scratch);
        using (var operand = Workspace.Open())
            a.Times(engine, b.Dense(engine, operand), product);
        return Splitting<T>.Of(engine, product, allowed, _scratch);
    }
}
