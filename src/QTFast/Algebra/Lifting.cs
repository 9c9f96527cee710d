namespace QTFast.Algebra;

/// <summary>
/// Trades the limit row for one more row and column. A convergent sequence is c 1 + f with f tending to zero; in the coordinates
/// (c, f), the matrix A₀ + 1 ℓᵀ is [a(1) + Σ ℓ, ℓᵀ; w, A₀], where w is the part of the row sums that is not constant. That is a
/// plain QT matrix with the same symbol. The change is a similarity of condition number 4, so it respects sums, products,
/// inverses, functions and spectra, and no solver needs to know of limit rows. With blocks, c is a whole block, and so is the
/// new row and column.
/// </summary>
internal static class Lifting
{
    /// <summary>That of the similarity, in the ∞-norm.</summary>
    public const double ConditionNumber = 4;

    /// <summary>The similar matrix without a limit row. It shares the symbol with A.</summary>
    public static Qt<T> Lift<T>(this in Qt<T> a, Engine engine, Workspace into) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        (int p, int q) = a.Block;
        int rank = a.Correction.Rank;
        Mat<T> u = into.Zeros<T>(a.RowReach + p, rank + p + q), v = into.Zeros<T>(a.ColumnReach + q, rank + p + q);
        a.Correction.U.Span.CopyTo(u.Slice(p, p + q, a.Correction.U.Rows, rank));
        a.Correction.V.Span.CopyTo(v.Slice(q, p + q, a.Correction.V.Rows, rank));

        // The first terms put the new first block row in place of that of T(a), and the next the rest of the first block column.
        Matrices<T>.FillDiagonal(u.Slice(0, 0, p, p), T.One);
        v.SliceColumns(0, p).AddScaled(T.One, a.FarRowSums(scratch));
        v.Slice(q, 0, a.ColumnReach, p).AddScaled(T.One, a.Limit);
        v.SliceColumns(0, p).AddScaled(-T.One, a.Symbol.Row);
        Matrices<T>.FillDiagonal(v.Slice(0, p, q, q), T.One);
        u.Slice(p, p, a.RowReach, q).AddScaled(T.One, a.RowSumExcess(engine, scratch));
        u.SliceColumns(p, q).AddScaled(-T.One, a.Symbol.Column(scratch));
        u.Slice(0, p, p, q).Span.Clear();
        return new(a.Symbol, new(u, v));
    }

    /// <summary>
    /// Undoes <see cref="Lift"/>, dropping up to <paramref name="budget"/> from the limit row. It shares memory with A.
    /// </summary>
    public static Qt<T> Lower<T>(this in Qt<T> a, Engine engine, double budget, Workspace into)
        where T : unmanaged, INumberBase<T>
    {
        (int p, int q) = a.Block;
        Mat<T> u = a.Correction.U, v = a.Correction.V, row = into.Zeros<T>(a.ColumnReach, p);
        row.AddScaled(T.One, a.Symbol.Row);
        if (!u.IsEmpty)
            engine.Dense<T>().Multiply(T.One, v, Op.None, u.Top(p), Op.Transpose, T.One, row.Slice(0, 0, v.Rows, u.Top(p).Rows));
        Mat<T> limit = row.SliceRows(q, row.Rows - q);
        LowRank<T> rest = u.Rows <= p || v.Rows <= q ? default : new(u.SliceRows(p, u.Rows - p), v.SliceRows(q, v.Rows - q));
        return new(a.Symbol, rest, limit.Top(new TailBound(budget).KeepBlocks(limit, 1)));
    }
}
