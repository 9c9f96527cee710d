namespace QTFast.Spans;

/// <summary>Factors quasi-Toeplitz matrices, for solves with blocks.</summary>
public static class QtFactorization
{
    /// <summary>Factors a matrix, with its own context: the symbol by Wiener–Hopf, and the correction by Woodbury.</summary>
    /// <exception cref="NoUniqueSolutionException">The matrix is not invertible. The message names the cause.</exception>
    /// <exception cref="LimitExceededException">The factors are past the context's limits.</exception>
    public static QtFactorization<T> FromMatrix<T>(QtMatrix<T> a, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> => new(NotNull(a), cancellation);
}
