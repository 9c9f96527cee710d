namespace QTFast.Algebra;

/// <summary>
/// The matrix Wiener–Hopf factors a = u l. As T(a)⁻¹ = T(l⁻¹) T(u⁻¹), its first block row is the series u⁻¹, and its first block
/// column is l⁻¹ u[0]⁻¹.
/// </summary>
internal static class BlockUlSymbols<T> where T : unmanaged, INumberBase<T>
{
    /// <inheritdoc cref="UlSymbols{T}.Of"/>
    public static (Symbol<T> U, Symbol<T> L) Of(Engine engine, in Symbol<T> a, double aim, Workspace into)
    {
        int p = a.Height;
        bool isShort = BlockBand<T>.IsShort(a);
        (Mat<T> column, Mat<T> row) = isShort
            ? LeadingBlocks(engine, a, into)
            : (FirstColumn(engine, a, into), FirstColumn(engine, a.Reversed(into), into));
        Mat<T> diagonal = engine.Solve(column.Top(p), MatOps.Identity<T>(p, into), into) ?? throw NoFactors(a);
        Symbol<T> overL = new Symbol<T>(engine.Product(column, diagonal, into), 0, p).Reversed(into);
        return UlSymbols<T>.FromReciprocals(engine, a, new(row, 0, p), overL, aim, isShort ? 0 : UlSymbols<T>.MostSteps, into);
    }

    /// <summary>The start of that column, and of that row's transpose, however slowly they decay.</summary>
    private static (Mat<T> Column, Mat<T> Row) LeadingBlocks(Engine engine, in Symbol<T> a, Workspace into)
    {
        Result<Mat<T>> solvent = BlockBand<T>.Solvent(engine, a, Scalar.Epsilon, into);
        if (solvent.Failure is { Cause: Cause.Breakdown } || !(solvent.Value.OneNorm() * IterationLog.NearRounding < 1))
            throw NoFactors(a);

        // In the regrouped blocks, the column starts with K⁻¹ and G K⁻¹, and the row with K⁻¹ and −K⁻¹ Up K⁻¹.
        (_, Mat<T> k, Mat<T> up) = a.Tridiagonal(into);
        int n = k.Rows, p = a.Height;
        engine.AddProduct(T.One, up, solvent.Value, k);
        Mat<T> inverse = engine.Solve(k, MatOps.Identity<T>(n, into), into) ?? throw NoFactors(a);
        Mat<T> column = into.Copy<T>(inverse.SliceColumns(0, p), 2 * n), row = into.Zeros<T>(p, 2 * n);
        engine.AddProduct(T.One, solvent.Value, inverse.SliceColumns(0, p), column.SliceRows(n, n));
        inverse.Top(p).Span.CopyTo(row.SliceColumns(0, n));
        engine.AddProduct(-T.One, engine.Product(inverse.Top(p), up, into), inverse, row.SliceColumns(n, n));
        return (column, row.Transposed(into));
    }

    private static Mat<T> FirstColumn(Engine engine, in Symbol<T> a, Workspace into)
    {
        int p = a.Height;
        Woodbury<T> factored = Woodbury<T>.FactorWellPosed(engine, new(a), Scalar.Epsilon, a.Norm, into).Value;
        Mat<T> column = factored.Solve(engine, MatOps.Identity<T>(p, into), Scalar.Epsilon, into);
        return column.Padded((column.Rows + p - 1) / p * p, into);
    }

    private static Exception NoFactors(in Symbol<T> a) => Woodbury<T>.Singular(new(a)).ToException();
}
