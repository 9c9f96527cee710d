namespace QTFast.Algebra;

/// <summary>
/// Trades the limit row for one more row and column. A convergent sequence is c 1 + f with f tending to zero; in the coordinates
/// (c, f), the matrix A₀ + 1 ℓᵀ is [a(1) + Σ ℓ, ℓᵀ; w, A₀], where w is the part of the row sums that is not constant. That is a
/// plain QT matrix with the same symbol. The change is a similarity of condition number 4, so it respects sums, products,
/// inverses, functions and spectra, and no solver needs to know of limit rows.
/// </summary>
internal static class Lifting
{
    /// <summary>That of the similarity, in the ∞-norm.</summary>
    public const double ConditionNumber = 4;

    /// <summary>The similar matrix without a limit row. It shares the symbol with A.</summary>
    public static Qt<T> Lift<T>(this in Qt<T> a, Engine engine, Workspace into) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        int rank = a.Correction.Rank;
        Mat<T> u = into.Zeros<T>(a.RowReach + 1, rank + 2), v = into.Zeros<T>(a.ColumnReach + 1, rank + 2);
        a.Correction.U.Span.CopyTo(u.Slice(1, 2, a.Correction.U.Rows, rank));
        a.Correction.V.Span.CopyTo(v.Slice(1, 2, a.Correction.V.Rows, rank));

        // The first two terms put the new first row and column in place of those of T(a).
        u[0, 0] = v[0, 1] = T.One;
        v[0, 0] = a.FarRowSum;
        a.Limit.Vector.CopyTo(v.Column(0)[1..]);
        v.SliceColumns(0, 1).AddScaled(-T.One, a.Symbol.Row);
        a.RowSumExcess(engine, scratch).Vector.CopyTo(u.Column(1)[1..]);
        u.SliceColumns(1, 1).AddScaled(-T.One, a.Symbol.Column(scratch));
        u[0, 1] = T.Zero;
        return new(a.Symbol, new(u, v));
    }

    /// <summary>
    /// Undoes <see cref="Lift"/>, dropping up to <paramref name="budget"/> from the limit row. It shares memory with A.
    /// </summary>
    public static Qt<T> Lower<T>(this in Qt<T> a, Engine engine, double budget, Workspace into)
        where T : unmanaged, INumberBase<T>
    {
        Mat<T> u = a.Correction.U, v = a.Correction.V;
        Mat<T> row = into.Zeros<T>(a.ColumnReach, 1);
        row.AddScaled(T.One, a.Symbol.Row);
        if (!u.IsEmpty)
            engine.Dense<T>().Multiply(T.One, v, Op.None, u.Top(1), Op.Transpose, T.One, row.Top(v.Rows));
        Mat<T> limit = row.SliceRows(1, row.Rows - 1);
        LowRank<T> rest = u.IsEmpty ? default : new(u.SliceRows(1, u.Rows - 1), v.SliceRows(1, v.Rows - 1));
        return new(a.Symbol, rest, limit.Top(new TailBound(budget).Keep<T>(limit.Vector)));
    }
}
