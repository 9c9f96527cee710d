using QTFast.Kernels.Managed;

namespace QTFast.Backends;

/// <summary>The dense routines of <see cref="AutoBackend"/>. One with no <see cref="Crossover"/> is always managed.</summary>
internal sealed class AutoDense<T>(AutoBackend auto, CancellationToken cancellation = default) : IDense<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly IDense<T> _managed = ManagedBackend.Instance.Dense<T>().WithCancellation(cancellation);

    public CancellationToken Cancellation => _managed.Cancellation;

    public IDense<T> WithCancellation(CancellationToken cancellation) =>
        cancellation == Cancellation ? this : new AutoDense<T>(auto, cancellation);

    public void Multiply(T alpha, ReadOnlyMatrixSpan<T> a, Op opA, ReadOnlyMatrixSpan<T> b, Op opB, T beta, MatrixSpan<T> c) =>
        _managed.Multiply(alpha, a, opA, b, opB, beta, c);

    public void Qr(MatrixSpan<T> a, MatrixSpan<T> r) => _managed.Qr(a, r);

    public void TriangularFactor(ReadOnlyMatrixSpan<T> a, MatrixSpan<T> r) => _managed.TriangularFactor(a, r);

    public void Svd(ReadOnlyMatrixSpan<T> a, Span<double> s, MatrixSpan<T> u, MatrixSpan<T> v) =>
        Choose(Crossover.Svd<T>(), s.Length).Svd(a, s, u, v);

    public bool Lu(MatrixSpan<T> a, Span<int> pivots) => _managed.Lu(a, pivots);

    public void LuSolve(ReadOnlyMatrixSpan<T> lu, ReadOnlySpan<int> pivots, Op op, MatrixSpan<T> b) =>
        _managed.LuSolve(lu, pivots, op, b);

    public void Schur(MatrixSpan<T> a, MatrixSpan<T> q, Span<Complex> eigenvalues) => _managed.Schur(a, q, eigenvalues);

    public void HermitianEigen(MatrixSpan<T> a, Span<double> values) => _managed.HermitianEigen(a, values);

    public bool TriangularSylvester(ReadOnlyMatrixSpan<T> s, ReadOnlyMatrixSpan<T> r, MatrixSpan<T> c) =>
        _managed.TriangularSylvester(s, r, c);

    private IDense<T> Choose(Crossover crossover, int size)
    {
        IBackend chosen = auto.Choose(crossover, size);
        return chosen == ManagedBackend.Instance ? _managed : chosen.Dense<T>().WithCancellation(Cancellation);
    }
}
