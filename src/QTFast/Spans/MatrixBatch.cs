using QTFast.Kernels.Batched;

namespace QTFast.Spans;

/// <summary>
/// Many small dense problems of one size at once, such as one for each point of a grid. Each SIMD lane takes one problem.
/// </summary>
/// <remarks>
/// A batch of m×n matrices is a block with a row for each matrix, and with entry (i, j) in column i + j m. A call runs on the
/// calling thread, allocates nothing once warm, and leaves its output as it was if it throws.
/// </remarks>
public static class MatrixBatch
{
    /// <summary>C = A B for each row of the batches, where each A has so many <paramref name="rows"/>.</summary>
    /// <exception cref="ArgumentException">The batches do not fit together, or an entry is not finite.</exception>
    /// <exception cref="OverflowException">A product is too large for double precision.</exception>
    public static void Multiply<T>(int rows, ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b, MatrixSpan<T> c)
        where T : unmanaged, INumberBase<T>
    {
        Check(rows, a, b);
        using var scratch = Workspace.Open();
        Mat<T> product = scratch.Matrix<T>(c.Rows, c.Columns);
        BatchProduct<T>.Run(rows, T.One, a, b, product);
        if (!double.IsFinite(Matrices<T>.LargestPart(product)))
            throw PowerOfTwo.Overflow();
        product.Span.CopyTo(c);
    }

    /// <summary>
    /// B = A⁻¹ B for each row of the batches, by elimination with partial pivoting. As with LAPACK's <c>gesv</c>, the residuals
    /// are rounding errors, and the errors are those times the condition numbers.
    /// </summary>
    /// <exception cref="ArgumentException">The batches do not fit together, or an entry is not finite.</exception>
    /// <exception cref="NoUniqueSolutionException">
    /// A pivot is zero, or a solution overflows. The message names the row.
    /// </exception>
    public static void Solve<T>(int order, ReadOnlyMatrixSpan<T> a, MatrixSpan<T> b) where T : unmanaged, INumberBase<T>
    {
        Check<T>(order, a, b);
        using var scratch = Workspace.Open();
        Mat<T> x = scratch.Copy<T>(b);
        BatchSolve<T>.Run(order, a, x);
        for (int j = 0; j < x.Columns; j++)
        {
            int row = Finiteness.FirstBad<T>(x.Column(j));
            if (row >= 0)
                throw new NoUniqueSolutionException(
                    Text.Of($"Matrix {row} of the batch has a zero pivot, or its solution overflows."));
        }
        x.Span.CopyTo(b);
    }

    private static void Check<T>(int rows, ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b) where T : unmanaged, INumberBase<T>
    {
        Scalar.RequireSupported<T>();
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(rows);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(rows, a.Columns);
        Finiteness.Require(a);
        Finiteness.Require(b);
    }
}
