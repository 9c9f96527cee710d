using QTFast.Kernels.Dense;

namespace QTFast.Kernels.Backends;

/// <summary>What every back end checks before it computes: one method for each member of <see cref="IDense{T}"/>.</summary>
internal static class DenseContract
{
    /// <returns>The inner size of the product.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Multiply<T>(ReadOnlyMatrixSpan<T> a, Op opA, ReadOnlyMatrixSpan<T> b, Op opB, MatrixSpan<T> c)
        where T : unmanaged
    {
        int inner = opA == Op.None ? a.Columns : a.Rows;
        Layout.RequireShape(opA == Op.None ? a.Rows : a.Columns, inner, c.Rows, inner, nameof(a));
        if (opB == Op.None)
            Layout.RequireShape(b.Rows, b.Columns, inner, c.Columns, nameof(b));
        else
            Layout.RequireShape(b.Rows, b.Columns, c.Columns, inner, nameof(b));
        return inner;
    }

    public static void Qr<T>(MatrixSpan<T> a, MatrixSpan<T> r) where T : unmanaged => TriangularFactor<T>(a, r);

    public static void TriangularFactor<T>(ReadOnlyMatrixSpan<T> a, MatrixSpan<T> r) where T : unmanaged =>
        Layout.RequireShape(r.Rows, r.Columns, Math.Min(a.Rows, a.Columns), a.Columns, nameof(r));

    public static void Svd<T>(ReadOnlyMatrixSpan<T> a, Span<double> s, MatrixSpan<T> u, MatrixSpan<T> v)
        where T : unmanaged, INumberBase<T>
    {
        int k = Math.Min(a.Rows, a.Columns);
        Layout.RequireShape(s.Length, 1, k, 1, nameof(s));
        Layout.RequireShape(u.Rows, u.Columns, a.Rows, k, nameof(u));
        Layout.RequireShape(v.Rows, v.Columns, a.Columns, k, nameof(v));
        RequireFinite(a);
    }

    public static void Lu<T>(MatrixSpan<T> a, Span<int> pivots) where T : unmanaged
    {
        Layout.RequireShape(a.Rows, a.Columns, a.Rows, a.Rows, nameof(a));
        Layout.RequireShape(pivots.Length, 1, a.Rows, 1, nameof(pivots));
    }

    public static void LuSolve<T>(ReadOnlyMatrixSpan<T> lu, ReadOnlySpan<int> pivots, MatrixSpan<T> b) where T : unmanaged
    {
        int n = lu.Rows;
        Layout.RequireShape(n, lu.Columns, n, n, nameof(lu));
        Layout.RequireShape(pivots.Length, 1, n, 1, nameof(pivots));
        Layout.RequireShape(b.Rows, b.Columns, n, b.Columns, nameof(b));
        foreach (int pivot in pivots)
        {
            if ((uint)pivot >= (uint)n)
                throw new ArgumentException("A pivot is not a row of the matrix.", nameof(pivots));
        }
    }

    public static void Schur<T>(MatrixSpan<T> a, MatrixSpan<T> q, Span<Complex> eigenvalues) where T : unmanaged, INumberBase<T>
    {
        int n = a.Rows;
        Layout.RequireShape(n, a.Columns, n, n, nameof(a));
        if (!q.IsEmpty)
            Layout.RequireShape(q.Rows, q.Columns, n, n, nameof(q));
        Layout.RequireShape(eigenvalues.Length, 1, n, 1, nameof(eigenvalues));
        RequireFinite<T>(a);
    }

    public static void HermitianEigen<T>(MatrixSpan<T> a, Span<double> values) where T : unmanaged, INumberBase<T>
    {
        Layout.RequireShape(a.Rows, a.Columns, a.Rows, a.Rows, nameof(a));
        Layout.RequireShape(values.Length, 1, a.Rows, 1, nameof(values));
        RequireFinite(Matrices<T>.LargestLowerPart(a));
    }

    public static void TriangularSylvester<T>(ReadOnlyMatrixSpan<T> s, ReadOnlyMatrixSpan<T> r, MatrixSpan<T> c)
        where T : unmanaged
    {
        Layout.RequireShape(s.Rows, s.Columns, c.Rows, c.Rows, nameof(s));
        Layout.RequireShape(r.Rows, r.Columns, c.Columns, c.Columns, nameof(r));
    }

    public static void RequireFinite<T>(ReadOnlyMatrixSpan<T> a) where T : unmanaged, INumberBase<T> =>
        RequireFinite(Matrices<T>.LargestPart(a));

    private static void RequireFinite(double largest)
    {
        if (!double.IsFinite(largest))
            throw new ArithmeticException("A matrix has an entry that is not finite.");
    }
}
