namespace QTFast.Algebra;

/// <summary>A p×q block matrix as p q scalar ones, of which (α, β) holds that entry of every block.</summary>
internal static class Interleaving
{
    /// <summary>The block matrix of some scalar components, exactly and uncompressed.</summary>
    public static Qt<T> Interleave<T>(Qt<T>[,] components, Limits limits, Workspace into) where T : unmanaged, INumberBase<T>
    {
        int p = components.GetLength(0), q = components.GetLength(1);
        Qt<T>[] all = [.. components.Cast<Qt<T>>()];
        int lower = all.Max(a => a.Symbol.Lower), upper = all.Max(a => a.Symbol.Upper), rank = all.Sum(a => a.Correction.Rank);
        int rows = all.Max(
            a => a.Correction.U.Rows), columns = all.Max(a => a.Correction.V.Rows), length = all.Max(a => a.Limit.Rows);
        limits.RequireSymbolLength((lower + 1.0 + upper) * all.Length);
        limits.RequireFactor<T>(Math.Max((double)rows * p, (double)columns * q), rank);
        limits.RequireFactor<T>((double)length * q, p);
        Symbol<T> symbol = Symbol<T>.Zeros(new(p, q), lower, upper, into);
        Mat<T> u = into.Zeros<T>(rows * p, rank), v = into.Zeros<T>(columns * q, rank), limit = into.Zeros<T>(length * q, p);
        for (int index = 0, term = 0; index < all.Length; index++)
        {
            (int alpha, int beta) = Math.DivRem(index, q);
            Qt<T> a = all[index];
            Strided.Scatter(1, a.Symbol.Coefficients, symbol.Entries.Column(alpha), (lower - a.Symbol.Lower) * q + beta, q);
            Strided.Scatter(1, a.Limit.Vector, limit.Column(alpha), beta, q);
            for (int k = 0; k < a.Correction.Rank; k++, term++)
            {
                Strided.Scatter(1, a.Correction.U.Column(k), u.Column(term), alpha, p);
                Strided.Scatter(1, a.Correction.V.Column(k), v.Column(term), beta, q);
            }
        }
        return new(symbol, new(u, v), limit.IsEmpty ? default : limit);
    }

    /// <summary>One scalar component, exactly.</summary>
    public static Qt<T> Component<T>(this in Qt<T> a, int alpha, int beta, Workspace into) where T : unmanaged, INumberBase<T>
    {
        (int p, int q) = a.Block;
        return new(
            a.Symbol.IsEmpty ? default : new(Every(a.Symbol.Entries.SliceColumns(alpha, 1), beta, q), a.Symbol.Lower),
            new(Every(a.Correction.U, alpha, p), Every(a.Correction.V, beta, q)),
            a.HasLimit ? Every(a.Limit.SliceColumns(alpha, 1), beta, q) : default);

        Mat<T> Every(Mat<T> x, int first, int step)
        {
            Mat<T> rows = into.Matrix<T>((x.Rows - first + step - 1) / step, x.Columns);
            for (int j = 0; j < x.Columns; j++)
                Strided.Gather(x.Column(j), first, step, rows.Column(j));
            return rows;
        }
    }
}
