using QTFast.Drivers;

namespace QTFast;

/// <summary>Linear systems and inverses.</summary>
/// <remarks>
/// A solution satisfies ‖A X − B‖ ≤ tolerance · (‖A‖ ‖X‖ + ‖B‖) in the ∞-norm. The matrices' own methods with the same names
/// return X alone.
/// </remarks>
public static class Linear
{
    /// <summary>Solves A X = B.</summary>
    /// <exception cref="ArgumentException">A is not square, or B does not fit it.</exception>
    /// <exception cref="NoUniqueSolutionException">A is not invertible, to within rounding.</exception>
    /// <exception cref="NotConvergedException">The tolerance was not reached.</exception>
    /// <exception cref="LimitExceededException">The solution is past the context's limits.</exception>
    public static Solution<T> Solve<T>(QtMatrix<T> a, QtMatrix<T> b, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new(InfiniteDriver<T>.Instance.Divide(NotNull(a).Held, NotNull(b).Held, onLeft: true, cancellation));

    /// <summary>The same, where some of the matrices are real and some complex.</summary>
    public static Solution<Complex> Solve(
        QtMatrix<Complex> a, QtMatrix<Complex> b, CancellationToken cancellation = default) => Solve<Complex>(a, b, cancellation);

    /// <summary>Solves X A = B.</summary>
    /// <inheritdoc cref="Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)" path="/exception"/>
    public static Solution<T> SolveRight<T>(QtMatrix<T> a, QtMatrix<T> b, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new(InfiniteDriver<T>.Instance.Divide(NotNull(a).Held, NotNull(b).Held, onLeft: false, cancellation));

    /// <summary>The same, where some of the matrices are real and some complex.</summary>
    public static Solution<Complex> SolveRight(
        QtMatrix<Complex> a, QtMatrix<Complex> b, CancellationToken cancellation = default) =>
        SolveRight<Complex>(a, b, cancellation);

    /// <summary>Solves A X = I.</summary>
    /// <inheritdoc cref="Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)" path="/exception"/>
    public static Solution<T> Inverse<T>(QtMatrix<T> a, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> => new(InfiniteDriver<T>.Instance.Inverse(NotNull(a).Held, cancellation));

    /// <summary>Solves A X = B.</summary>
    /// <inheritdoc cref="Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)" path="/exception"/>
    public static FiniteSolution<T> Solve<T>(FiniteQtMatrix<T> a, FiniteQtMatrix<T> b, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new(FiniteDriver<T>.Instance.Divide(NotNull(a).Held, NotNull(b).Held, onLeft: true, cancellation));

    /// <summary>The same, where some of the matrices are real and some complex.</summary>
    public static FiniteSolution<Complex> Solve(
        FiniteQtMatrix<Complex> a, FiniteQtMatrix<Complex> b, CancellationToken cancellation = default) =>
        Solve<Complex>(a, b, cancellation);

    /// <summary>Solves X A = B.</summary>
    /// <inheritdoc cref="Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)" path="/exception"/>
    public static FiniteSolution<T> SolveRight<T>(
        FiniteQtMatrix<T> a, FiniteQtMatrix<T> b, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new(FiniteDriver<T>.Instance.Divide(NotNull(a).Held, NotNull(b).Held, onLeft: false, cancellation));

    /// <summary>The same, where some of the matrices are real and some complex.</summary>
    public static FiniteSolution<Complex> SolveRight(
        FiniteQtMatrix<Complex> a, FiniteQtMatrix<Complex> b, CancellationToken cancellation = default) =>
        SolveRight<Complex>(a, b, cancellation);

    /// <summary>Solves A X = I.</summary>
    /// <inheritdoc cref="Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)" path="/exception"/>
    public static FiniteSolution<T> Inverse<T>(FiniteQtMatrix<T> a, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> => new(FiniteDriver<T>.Instance.Inverse(NotNull(a).Held, cancellation));
}
