using QTFast.Kernels.Backends;
using QTFast.Kernels.Dense;

namespace QTFast.Kernels.Managed;

/// <summary>Dense linear algebra on our own vector kernels.</summary>
internal sealed class ManagedDense<T> : IDense<T> where T : unmanaged, INumberBase<T>
{
    private ManagedDense(CancellationToken cancellation)
    {
        Scalar.RequireSupported<T>();
        Cancellation = cancellation;
    }

    public static ManagedDense<T> Instance { get; } = new(CancellationToken.None);

    public CancellationToken Cancellation { get; }

    public IDense<T> WithCancellation(CancellationToken cancellation) =>
        cancellation == Cancellation ? this : new ManagedDense<T>(cancellation);

    public void Multiply(T alpha, ReadOnlyMatrixSpan<T> a, Op opA, ReadOnlyMatrixSpan<T> b, Op opB, T beta, MatrixSpan<T> c) =>
        Product<T>.Multiply(alpha, a, opA, b, opB, beta, c, Cancellation);

    public void Qr(MatrixSpan<T> a, MatrixSpan<T> r)
    {
        DenseContract.Qr(a, r);
        HouseholderQr<T>.Factor(a, a.SliceColumns(0, r.Rows), r);
    }

    public void TriangularFactor(ReadOnlyMatrixSpan<T> a, MatrixSpan<T> r)
    {
        DenseContract.TriangularFactor(a, r);
        HouseholderQr<T>.Factor(a, default, r);
    }

    public void Svd(ReadOnlyMatrixSpan<T> a, Span<double> s, MatrixSpan<T> u, MatrixSpan<T> v)
    {
        DenseContract.Svd(a, s, u, v);
        GolubKahanSvd<T>.Factor(a, s, u, v, Cancellation);
    }

    public bool Lu(MatrixSpan<T> a, Span<int> pivots)
    {
        DenseContract.Lu(a, pivots);
        return PivotedLu<T>.Factor(a, pivots, Cancellation);
    }

    public void LuSolve(ReadOnlyMatrixSpan<T> lu, ReadOnlySpan<int> pivots, Op op, MatrixSpan<T> b)
    {
        DenseContract.LuSolve(lu, pivots, b);
        PivotedLu<T>.Solve(lu, pivots, op, b, Cancellation);
    }

    public void Schur(MatrixSpan<T> a, MatrixSpan<T> q, Span<Complex> eigenvalues)
    {
        DenseContract.Schur(a, q, eigenvalues);
        SchurForm<T>.Factor(a, q, eigenvalues, Cancellation);
    }

    public void HermitianEigen(MatrixSpan<T> a, Span<double> values)
    {
        DenseContract.HermitianEigen(a, values);
        HermitianEigensystem<T>.Solve(a, values, a, Cancellation);
    }

    public bool TriangularSylvester(ReadOnlyMatrixSpan<T> s, ReadOnlyMatrixSpan<T> r, MatrixSpan<T> c)
    {
        DenseContract.TriangularSylvester(s, r, c);
        return SchurSylvester<T>.Solve(s, r, c, Cancellation);
    }
}
