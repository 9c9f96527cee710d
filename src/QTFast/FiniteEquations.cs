using QTFast.Finite;

namespace QTFast;

public static partial class Linear
{
    /// <summary>Solves A X = B for a square finite A.</summary>
    /// <exception cref="ArgumentException">A is not square, or B does not fit it.</exception>
    /// <exception cref="NoUniqueSolutionException">A is singular to within rounding.</exception>
    /// <exception cref="NotConvergedException">The tolerance was not reached.</exception>
    /// <exception cref="LimitExceededException">The solution is past the context's limits.</exception>
    public static FiniteSolution<T> Solve<T>(FiniteQtMatrix<T> a, FiniteQtMatrix<T> b, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        FiniteSolver<T>.OneSided(FiniteQtMatrix.Square(a), FiniteQtMatrix.NotNull(b), onLeft: true, cancellation);

    /// <summary>Solves X A = B for a square finite A.</summary>
    /// <inheritdoc cref="Solve{T}(FiniteQtMatrix{T}, FiniteQtMatrix{T}, CancellationToken)" path="/exception"/>
    public static FiniteSolution<T> SolveRight<T>(
        FiniteQtMatrix<T> a, FiniteQtMatrix<T> b, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        FiniteSolver<T>.OneSided(FiniteQtMatrix.Square(a), FiniteQtMatrix.NotNull(b), onLeft: false, cancellation);

    /// <summary>Solves A X = I for a square finite A.</summary>
    /// <inheritdoc cref="Solve{T}(FiniteQtMatrix{T}, FiniteQtMatrix{T}, CancellationToken)" path="/exception"/>
    public static FiniteSolution<T> Inverse<T>(FiniteQtMatrix<T> a, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> => Solve(a, FiniteQtMatrix.Identity<T>(FiniteQtMatrix.Square(a).Rows), cancellation);
}

public static partial class Sylvester
{
    /// <summary>Solves A X + X B + C = 0 for square finite A and B, whose orders may differ.</summary>
    /// <remarks>The options' method and poles apply where the equation is solved through infinite matrices.</remarks>
    /// <exception cref="ArgumentException">The matrices do not fit together, or the options do not suit the equation.</exception>
    /// <exception cref="NoUniqueSolutionException">The equation is singular to within rounding.</exception>
    /// <exception cref="NotConvergedException">The tolerance was not reached.</exception>
    /// <exception cref="LimitExceededException">The solution is past the context's limits.</exception>
    public static FiniteSolution<T> Solve<T>(
        FiniteQtMatrix<T> a, FiniteQtMatrix<T> b, FiniteQtMatrix<T> c, SolverOptions? options = null,
        CancellationToken cancellation = default) where T : unmanaged, INumberBase<T> =>
        FiniteSolver<T>.TwoSided(
            FiniteQtMatrix.Square(a), FiniteQtMatrix.Square(b), FiniteQtMatrix.NotNull(c), stein: false, options, cancellation);
}

public static partial class Lyapunov
{
    /// <summary>Solves A X + X Aᴴ + C = 0 for a square finite A.</summary>
    /// <inheritdoc
    ///     cref="Sylvester.Solve{T}(FiniteQtMatrix{T}, FiniteQtMatrix{T}, FiniteQtMatrix{T}, SolverOptions, CancellationToken)"/>
    public static FiniteSolution<T> Solve<T>(
        FiniteQtMatrix<T> a, FiniteQtMatrix<T> c, SolverOptions? options = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        Sylvester.Solve(a, FiniteQtMatrix.Square(a).ConjugateTranspose(), c, options, cancellation);
}

public static partial class Stein
{
    /// <summary>Solves M X N + X + C = 0 for square finite M and N, whose orders may differ.</summary>
    /// <inheritdoc
    ///     cref="Sylvester.Solve{T}(FiniteQtMatrix{T}, FiniteQtMatrix{T}, FiniteQtMatrix{T}, SolverOptions, CancellationToken)"/>
    public static FiniteSolution<T> Solve<T>(
        FiniteQtMatrix<T> m, FiniteQtMatrix<T> n, FiniteQtMatrix<T> c, SolverOptions? options = null,
        CancellationToken cancellation = default) where T : unmanaged, INumberBase<T> =>
        FiniteSolver<T>.TwoSided(
            FiniteQtMatrix.Square(m), FiniteQtMatrix.Square(n), FiniteQtMatrix.NotNull(c), stein: true, options, cancellation);
}

public sealed partial class FiniteQtMatrix<T>
{
    /// <summary>A⁻¹ B, without forming the inverse.</summary>
    /// <inheritdoc cref="Linear.Solve{T}(FiniteQtMatrix{T}, FiniteQtMatrix{T}, CancellationToken)" path="/exception"/>
    public FiniteQtMatrix<T> Solve(FiniteQtMatrix<T> b, CancellationToken cancellation = default) =>
        Linear.Solve(this, b, cancellation).X;

    /// <summary>A⁻¹ b, for a vector with an entry for each row.</summary>
    /// <inheritdoc cref="Linear.Solve{T}(FiniteQtMatrix{T}, FiniteQtMatrix{T}, CancellationToken)" path="/exception"/>
    public T[] Solve(ReadOnlySpan<T> b, CancellationToken cancellation = default)
    {
        if (b.Length != Rows)
            throw new ArgumentException(Text.Of($"b has {b.Length} entries, but the matrix is {Shape}."), nameof(b));
        Finiteness.Require(b);
        var column = new FiniteQtMatrix<T>(Rows, 1, [], [], new(b, b.Length, 1), new([T.One], 1, 1), context: Context);
        var entries = new T[b.Length];
        Solve(column, cancellation).CopySection(new(entries, entries.Length, 1));
        return entries;
    }

    /// <summary>B A⁻¹, without forming the inverse.</summary>
    /// <inheritdoc cref="Linear.Solve{T}(FiniteQtMatrix{T}, FiniteQtMatrix{T}, CancellationToken)" path="/exception"/>
    public FiniteQtMatrix<T> SolveRight(FiniteQtMatrix<T> b, CancellationToken cancellation = default) =>
        Linear.SolveRight(this, b, cancellation).X;

    /// <summary>A⁻¹.</summary>
    /// <inheritdoc cref="Linear.Solve{T}(FiniteQtMatrix{T}, FiniteQtMatrix{T}, CancellationToken)" path="/exception"/>
    public FiniteQtMatrix<T> Inverse(CancellationToken cancellation = default) => Linear.Inverse(this, cancellation).X;
}
