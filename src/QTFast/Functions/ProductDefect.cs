using QTFast.Algebra;
using QTFast.Factors;
using QTFast.Symbols;

namespace QTFast.Functions;

/// <summary>
/// What keeps A from multiplying as its symbol does: D(q) = A T(q) − T(a q) = U (T(q)ᵀ V)ᵀ − P (H(q₊) Q)ᵀ, where H(a₋) = P Qᵀ.
/// The left factors do not depend on q, so the correction of a polynomial or rational function of A is a sum of terms g(A) D(q),
/// in each of which only a thin block is moved.
/// </summary>
/// <param name="Corner">U Vᵀ, or g(A) times it.</param>
/// <param name="Hankel">P Qᵀ, or g(A) times it.</param>
internal readonly record struct ProductDefect<T>(LowRank<T> Corner, LowRank<T> Hankel) where T : unmanaged, INumberBase<T>
{
    public int Rank => Corner.Rank + Hankel.Rank;

    /// <summary>A bound on ‖D(q)‖ over the Wiener norm of q.</summary>
    public double NormBound => Corner.NormBound + Hankel.NormBound;

    /// <summary>The factors of H(a₋), within <paramref name="budget"/>, in falling order of size.</summary>
    public static LowRank<T> HankelOf(Engine engine, in Symbol<T> a, double budget, Workspace into)
    {
        if (a.Lower == 0)
            return default;
        using var scratch = Workspace.Open();
        LowRank<T> factors = HankelFactors<T>.Of(engine, a.Column(scratch).SliceRows(1, a.Lower), budget, scratch);
        return Compression<T>.Compress(engine, factors, budget, into);
    }

    /// <summary>A view without the columns and rows that <paramref name="budget"/> allows to go.</summary>
    public ProductDefect<T> Trimmed(double budget) => new(Trim(Corner, budget), Trim(Hankel, budget));

    /// <summary>The defect of A D.</summary>
    public ProductDefect<T> After(Engine engine, PlannedQt<T> a, Workspace into) =>
        new(Times(engine, a, Corner, into), Times(engine, a, Hankel, into));

    /// <summary>The two terms of D(q), the second of which is to be subtracted. They share their left factors with this.</summary>
    public (LowRank<T> Plus, LowRank<T> Minus) At(Engine engine, in Symbol<T> q, Workspace into)
    {
        using var scratch = Workspace.Open();
        (Block<T> corner, Block<T> hankel) = (default, default);
        if (Corner.Rank > 0 && !q.IsEmpty)
        {
            engine.Limits.RequireFactor<T>(Corner.V.Rows + q.Upper, Corner.Rank);
            corner = new PlannedQt<T>(engine, new(q), scratch).TransposeTimes(engine, Corner.V, into);
        }
        if (Hankel.Rank > 0 && q.Upper > 0)
        {
            engine.Limits.RequireFactor<T>(q.Upper, Hankel.Rank);
            hankel = into.Matrix<T>(q.Upper, Hankel.Rank);
            new Symbol<T>(q.Row.SliceRows(1, q.Upper), 0).Plan(engine, scratch).ApplyHankel(T.One, Hankel.V, hankel);
        }
        return (new(Corner.U, corner), new(Hankel.U, hankel));
    }

    private static LowRank<T> Trim(in LowRank<T> x, double budget) => x.Rank == 0 ? x : Truncation.Trim(x, budget, 0);

    private static LowRank<T> Times(Engine engine, PlannedQt<T> a, in LowRank<T> x, Workspace into)
    {
        if (x.Rank == 0)
            return x;
        engine.Limits.RequireFactor<T>(a.RowsOfProduct(x.U.Rows), x.Rank);
        return new(a.Times(engine, x.U, into), x.V);
    }
}
