using QTFast.Drivers;

namespace QTFast;

/// <summary>Linear systems and inverses.</summary>
/// <remarks>
/// A solution satisfies ‖A X − B‖ ≤ tolerance · (‖A‖ ‖X‖ + ‖B‖) in the ∞-norm. The matrices' own methods with the same names
/// return X alone.
/// </remarks>
public static partial class Linear
{
    /// <summary>Solves A X = B.</summary>
    /// <exception cref="ArgumentException">A is not square, or B does not fit it.</exception>
    /// <exception cref="NoUniqueSolutionException">A is not invertible, to within rounding.</exception>
    /// <exception cref="NotConvergedException">The tolerance was not reached.</exception>
    /// <exception cref="LimitExceededException">The solution is past the context's limits.</exception>
    public static Solution<T> Solve<T>(QtMatrix<T> a, QtMatrix<T> b, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new(InfiniteDriver<T>.Instance.Divide(NotNull(a).Held, NotNull(b).Held, onLeft: true, null, cancellation));

    /// <summary>The same, where some of the matrices are real and some complex.</summary>
    public static Solution<Complex> Solve(
        ComplexOperand a, ComplexOperand b, CancellationToken cancellation = default) =>
        Solve(NotNull(a).Matrix, NotNull(b).Matrix, cancellation);

    /// <summary>Solves X A = B.</summary>
    /// <inheritdoc cref="Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)" path="/exception"/>
    public static Solution<T> SolveRight<T>(QtMatrix<T> a, QtMatrix<T> b, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new(InfiniteDriver<T>.Instance.Divide(NotNull(a).Held, NotNull(b).Held, onLeft: false, null, cancellation));

    /// <summary>The same, where some of the matrices are real and some complex.</summary>
    public static Solution<Complex> SolveRight(
        ComplexOperand a, ComplexOperand b, CancellationToken cancellation = default) =>
        SolveRight(NotNull(a).Matrix, NotNull(b).Matrix, cancellation);

    /// <summary>Solves A X = I.</summary>
    /// <inheritdoc cref="Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)" path="/exception"/>
    public static Solution<T> Inverse<T>(QtMatrix<T> a, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new(InfiniteDriver<T>.Instance.Inverse(NotNull(a).Held, null, cancellation));

    /// <summary>
    /// The first <paramref name="order"/> rows and columns of A⁻¹ B. The rest is never formed, so it may decay too slowly to be
    /// stored. The residual is that of the finite system that these entries solve exactly.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The order is not from 1 to <see cref="FiniteQtMatrix.MaxSize"/>.</exception>
    /// <exception cref="NoUniqueSolutionException">A is not invertible, to within rounding.</exception>
    /// <exception cref="NotConvergedException">The tolerance was not reached.</exception>
    /// <exception cref="LimitExceededException">The section is past the context's limits.</exception>
    public static FiniteSolution<T> SolveSection<T>(
        QtMatrix<T> a, QtMatrix<T> b, long order, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new(SectionDriver<T>.Solve(NotNull(a).Held, NotNull(b).Held, order, null, cancellation));

    /// <summary>The same, where one of the matrices is real and one complex.</summary>
    public static FiniteSolution<Complex> SolveSection(
        ComplexOperand a, ComplexOperand b, long order, CancellationToken cancellation = default) =>
        SolveSection(NotNull(a).Matrix, NotNull(b).Matrix, order, cancellation);

    /// <summary>The first <paramref name="order"/> rows and columns of A⁻¹, however slowly the rest decays.</summary>
    /// <inheritdoc cref="SolveSection{T}(QtMatrix{T}, QtMatrix{T}, long, CancellationToken)" path="/exception"/>
    public static FiniteSolution<T> InverseSection<T>(QtMatrix<T> a, long order, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        SolveSection(a, QtMatrix.Identity<T>(NotNull(a).Context).Regroup(a.BlockShape.Rows), order, cancellation);

    /// <summary>
    /// The first <paramref name="order"/> rows and columns of the Green's function (z − H)⁻¹. If H has a Hermitian band and z is
    /// real, this is the retarded one: the limit at z + i0, which exists inside the bands too.
    /// </summary>
    /// <param name="h">H. Its correction need not be Hermitian.</param>
    /// <param name="energy">z.</param>
    /// <param name="order">The number of scalar rows.</param>
    /// <param name="options">The context, and a method to force.</param>
    /// <param name="cancellation">Stops the computation.</param>
    /// <exception cref="NoUniqueSolutionException">z is a pole: a bound state, or a flat band.</exception>
    /// <exception cref="NotConvergedException">The tolerance was not reached.</exception>
    /// <exception cref="LimitExceededException">The section is past the context's limits.</exception>
    public static FiniteSolution<Complex> GreenFunction<T>(
        QtMatrix<T> h, Complex energy, long order, SolverOptions? options = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new(SectionDriver<Complex>.Green(NotNull(h).ToComplex().Held, energy, order, options, cancellation));

    /// <summary>Solves A X = B.</summary>
    /// <inheritdoc cref="Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)" path="/exception"/>
    public static FiniteSolution<T> Solve<T>(FiniteQtMatrix<T> a, FiniteQtMatrix<T> b, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new(FiniteDriver<T>.Instance.Divide(NotNull(a).Held, NotNull(b).Held, onLeft: true, null, cancellation));

    /// <summary>The same, where some of the matrices are real and some complex.</summary>
    public static FiniteSolution<Complex> Solve(
        FiniteComplexOperand a, FiniteComplexOperand b, CancellationToken cancellation = default) =>
        Solve(NotNull(a).Matrix, NotNull(b).Matrix, cancellation);

    /// <summary>Solves X A = B.</summary>
    /// <inheritdoc cref="Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)" path="/exception"/>
    public static FiniteSolution<T> SolveRight<T>(
        FiniteQtMatrix<T> a, FiniteQtMatrix<T> b, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new(FiniteDriver<T>.Instance.Divide(NotNull(a).Held, NotNull(b).Held, onLeft: false, null, cancellation));

    /// <summary>The same, where some of the matrices are real and some complex.</summary>
    public static FiniteSolution<Complex> SolveRight(
        FiniteComplexOperand a, FiniteComplexOperand b, CancellationToken cancellation = default) =>
        SolveRight(NotNull(a).Matrix, NotNull(b).Matrix, cancellation);

    /// <summary>Solves A X = I.</summary>
    /// <inheritdoc cref="Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)" path="/exception"/>
    public static FiniteSolution<T> Inverse<T>(FiniteQtMatrix<T> a, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new(FiniteDriver<T>.Instance.Inverse(NotNull(a).Held, null, cancellation));
}
