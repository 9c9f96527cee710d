namespace QTFast.Algebra;

/// <summary>A p×q block matrix as p q scalar ones, of which (α, β) holds that entry of every block.</summary>
internal static class Interleaving
{
    /// <summary>
    /// The block matrix of some scalar components. Those of one row share the columns of U, as far as they can.
    /// </summary>
    public static Qt<T> Interleave<T>(Engine engine, Qt<T>[,] components, Workspace into) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        int p = components.GetLength(0), q = components.GetLength(1);
        Qt<T>[] all = [.. components.Cast<Qt<T>>()];
        int lower = all.Max(a => a.Symbol.Lower), upper = all.Max(a => a.Symbol.Upper), length = all.Max(a => a.Limit.Rows);
        int rows = all.Max(a => a.Correction.U.Rows), columns = all.Max(a => a.Correction.V.Rows);
        engine.Limits.RequireSymbolLength((lower + 1.0 + upper) * all.Length);
        engine.Limits.RequireFactor<T>((double)length * q, p);
        (Mat<T> Basis, int Rank)[] shared = [.. all.Chunk(q).Select(row => SharedRange(engine, row, scratch))];
        int rank = shared.Sum(row => row.Rank);
        engine.Limits.RequireFactor<T>(Math.Max((double)rows * p, (double)columns * q), rank);

        Symbol<T> symbol = Symbol<T>.Zeros(new(p, q), lower, upper, into);
        Mat<T> u = into.Zeros<T>(rows * p, rank), v = into.Zeros<T>(columns * q, rank), limit = into.Zeros<T>(length * q, p);
        for (int index = 0, term = 0; index < all.Length; index++)
        {
            (int alpha, int beta) = Math.DivRem(index, q);
            Qt<T> a = all[index];
            Strided.Scatter(1, a.Symbol.Coefficients, symbol.Entries.Column(alpha), (lower - a.Symbol.Lower) * q + beta, q);
            Strided.Scatter(1, a.Limit.Vector, limit.Column(alpha), beta, q);
            Mat<T> basis = shared[alpha].Basis;
            LowRank<T> own = basis.IsEmpty || a.Correction.Rank == 0 ? a.Correction : new(basis, engine.Product(
                a.Correction.V, Op.None, engine.Inner(basis, a.Correction.U, scratch, Op.Adjoint), Op.Transpose, scratch));
            for (int k = 0; k < own.Rank; k++)
            {
                Strided.Scatter(1, own.U.Column(k), u.Column(term + k), alpha, p);
                Strided.Scatter(1, own.V.Column(k), v.Column(term + k), beta, q);
            }
            term += basis.IsEmpty ? own.Rank : beta == q - 1 ? basis.Columns : 0;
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

    /// <summary>
    /// An orthonormal basis for the ranges of some corrections, each within the tolerance of its own matrix, whatever the units
    /// of the others; and its rank. It is empty if it would have as many columns as they have.
    /// </summary>
    private static (Mat<T> Basis, int Rank) SharedRange<T>(Engine engine, Qt<T>[] row, Workspace into)
        where T : unmanaged, INumberBase<T>
    {
        const double Share = 1.0 / 16;
        using var scratch = Workspace.Open();
        int rank = row.Sum(a => a.Correction.Rank), rows = row.Max(a => a.Correction.U.Rows), next = 0;
        if (row.Count(a => a.Correction.Rank > 0) < 2 || !row.All(a => a.Magnitude.IsBalanced))
            return (default, rank);
        engine.Limits.RequireFactor<T>(rows, rank);
        Mat<T> weighted = scratch.Zeros<T>(rows, rank);
        foreach (Qt<T> a in row)
        {
            Qt<T> unit = a.Normalised(scratch).Unit;
            double norm = unit.NormEstimate(engine);
            for (int k = 0; k < unit.Correction.Rank && norm > 0; k++)
            {
                T weight = Scalar.From<T>(unit.Correction.V.Measure(k).Sum / norm);
                weighted.SliceColumns(next++, 1).AddScaled(weight, unit.Correction.U.SliceColumns(k, 1));
            }
        }
        Mat<T> basis = Orthogonal<T>.Range(engine, weighted, Share * engine.Context.Tolerance, into);
        return basis.IsEmpty || basis.Columns == rank ? (default, rank) : (basis, basis.Columns);
    }
}
