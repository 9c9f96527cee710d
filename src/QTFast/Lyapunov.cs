namespace QTFast;

/// <summary>Lyapunov equations, A X + X Aᴴ + C = 0.</summary>
/// <remarks>It is the <see cref="Sylvester"/> equation with B = Aᴴ, by which name messages know it.</remarks>
public static partial class Lyapunov
{
    /// <summary>Solves A X + X Aᴴ + C = 0.</summary>
    /// <exception cref="ArgumentException">The options do not suit the equation.</exception>
    /// <exception cref="NoUniqueSolutionException">The spectra of A and −Aᴴ overlap.</exception>
    /// <exception cref="NotConvergedException">The tolerance was not reached.</exception>
    /// <exception cref="LimitExceededException">The solution is past the context's limits.</exception>
    public static Solution<T> Solve<T>(
        QtMatrix<T> a, QtMatrix<T> c, SolverOptions? options = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> => Sylvester.Solve(a, Adjoint(a), c, options, cancellation);

    /// <summary>Analyses the equation once, for many constant terms.</summary>
    /// <exception cref="ArgumentException">The options do not suit the equation.</exception>
    /// <exception cref="NoUniqueSolutionException">The spectra of A and −Aᴴ overlap.</exception>
    public static PreparedSolver<T> Prepare<T>(
        QtMatrix<T> a, SolverOptions? options = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> => Sylvester.Prepare(a, Adjoint(a), options, cancellation);

    private static QtMatrix<T> Adjoint<T>(QtMatrix<T> a) where T : unmanaged, INumberBase<T>
    {
        if (!QtMatrix<T>.NotNull(a).Limit.IsEmpty)
        {
            throw new ArgumentException(
                "A Lyapunov equation needs Aᴴ, and a matrix with a limit row has no transpose.", nameof(a));
        }
        return a.ConjugateTranspose();
    }
}
