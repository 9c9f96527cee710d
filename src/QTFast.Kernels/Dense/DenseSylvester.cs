using QTFast.Kernels.Backends;

namespace QTFast.Kernels.Dense;

/// <summary>Dense Sylvester equations, by <see cref="BartelsStewart{T}"/>.</summary>
internal static class DenseSylvester<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// Solves A X + X B + C = 0, X replacing C. If B is exactly ±A, ±Aᵀ or ±Aᴴ, one Schur form serves both. A Hermitian
    /// coefficient is diagonalised, and a triangular one is used as it is.
    /// </summary>
    /// <returns>False if A and −B share an eigenvalue to rounding; the eigenvalues are still given, and C is as it was.</returns>
    public static bool Solve(
        IDense<T> dense, ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b, MatrixSpan<T> c,
        Span<Complex> eigenvaluesOfA, Span<Complex> eigenvaluesOfB) =>
        BartelsStewart<T>.Solve(dense, stein: false, a, b, c, eigenvaluesOfA, eigenvaluesOfB);
}
