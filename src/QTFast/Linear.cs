using QTFast.Algebra;

namespace QTFast;

/// <summary>
/// Linear systems and inverses, by Wiener–Hopf factorisation of the symbol and Woodbury's formula for the correction.
/// </summary>
/// <remarks>
/// A solution satisfies ‖A X − B‖ ≤ tolerance · (‖A‖ ‖X‖ + ‖B‖) in the ∞-norm. The methods of <see cref="QtMatrix{T}"/> with the
/// same names return the matrix alone.
/// </remarks>
public static partial class Linear
{
    /// <summary>Solves A X = B.</summary>
    /// <exception cref="NoUniqueSolutionException">A is not invertible.</exception>
    /// <exception cref="NotConvergedException">The tolerance was not reached.</exception>
    /// <exception cref="LimitExceededException">The solution is past the context's limits.</exception>
    public static Solution<T> Solve<T>(QtMatrix<T> a, QtMatrix<T> b, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> => Divide(a, b, onLeft: true, cancellation);

    /// <summary>Solves X A = B.</summary>
    /// <inheritdoc cref="Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)"/>
    public static Solution<T> SolveRight<T>(QtMatrix<T> a, QtMatrix<T> b, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> => Divide(a, b, onLeft: false, cancellation);

    /// <summary>Solves A X = I.</summary>
    /// <inheritdoc cref="Solve{T}(QtMatrix{T}, QtMatrix{T}, CancellationToken)"/>
    public static Solution<T> Inverse<T>(QtMatrix<T> a, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> => Solve(a, new QtMatrix<T>(Qt<T>.Identity, QtContext.Default), cancellation);

    private static Solution<T> Divide<T>(QtMatrix<T> a, QtMatrix<T> b, bool onLeft, CancellationToken cancellation)
        where T : unmanaged, INumberBase<T>
    {
        using var owner = Workspace.Open();
        var engine = new Engine(QtContext.Shared(QtMatrix<T>.NotNull(a).Context, QtMatrix<T>.NotNull(b).Context), cancellation);
        return PreparedSolver<T>.OneSided(a, onLeft, engine, owner).Solve(b, cancellation);
    }
}
