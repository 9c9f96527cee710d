using QTFast.Kernels.Backends;

namespace QTFast.Kernels.Dense;

/// <summary>Dense Stein equations, by <see cref="BartelsStewart{T}"/>. Nothing is inverted, so M and N may be singular.</summary>
internal static class DenseStein<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// Solves M X N + X + C = 0, X replacing C. If N is exactly ±M, ±Mᵀ or ±Mᴴ, one Schur form serves both. A Hermitian
    /// coefficient is diagonalised, and a triangular one is used as it is.
    /// </summary>
    /// <returns>
    /// False if λ μ = −1 to rounding for eigenvalues of M and N, or X would overflow; the eigenvalues are still given, and C is
    /// as it was.
    /// </returns>
    public static bool Solve(
        IDense<T> dense, ReadOnlyMatrixSpan<T> m, ReadOnlyMatrixSpan<T> n, MatrixSpan<T> c,
        Span<Complex> eigenvaluesOfM, Span<Complex> eigenvaluesOfN) =>
        BartelsStewart<T>.Solve(dense, stein: true, m, n, c, eigenvaluesOfM, eigenvaluesOfN);
}
