namespace QTFast.Spans;

/// <summary>Factors quasi-Toeplitz matrices, for solves with blocks.</summary>
public static class QtFactorization
{
    /// <summary>Factors a matrix, with its own context: the symbol by Wiener–Hopf, and the correction by Woodbury.</summary>
    /// <exception cref="NoUniqueSolutionException">The matrix is not invertible. The message names the cause.</exception>
    /// <exception cref="LimitExceededException">The factors are past the context's limits.</exception>
    public static QtFactorization<T> FromMatrix<T>(QtMatrix<T> a, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> => new(NotNull(a), cancellation);

    /// <summary>
    /// Factors a square finite matrix with the context that it carries, by the method that makes solves cheapest.
    /// </summary>
    /// <exception cref="ArgumentException">The matrix is not square.</exception>
    /// <inheritdoc cref="FromMatrix{T}(QtMatrix{T}, CancellationToken)" path="/exception"/>
    public static FiniteQtFactorization<T> FromMatrix<T>(FiniteQtMatrix<T> a, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> => new(NotNull(a), cancellation);
}
