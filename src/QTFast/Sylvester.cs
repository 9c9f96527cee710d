namespace QTFast;

/// <summary>Sylvester equations, A X + X B + C = 0.</summary>
/// <remarks>A solution satisfies ‖A X + X B + C‖ ≤ tolerance · ((‖A‖ + ‖B‖) ‖X‖ + ‖C‖) in the ∞-norm.</remarks>
public static partial class Sylvester
{
    /// <summary>Solves A X + X B + C = 0.</summary>
    /// <exception cref="ArgumentException">The options do not suit the equation.</exception>
    /// <exception cref="NoUniqueSolutionException">The spectra of A and −B overlap.</exception>
    /// <exception cref="NotConvergedException">The tolerance was not reached.</exception>
    /// <exception cref="LimitExceededException">The solution is past the context's limits.</exception>
    public static Solution<T> Solve<T>(
        QtMatrix<T> a, QtMatrix<T> b, QtMatrix<T> c, SolverOptions? options = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentNullException.ThrowIfNull(a);
        ArgumentNullException.ThrowIfNull(b);
        ArgumentNullException.ThrowIfNull(c);
        options ??= SolverOptions.Default;
        using var owner = Workspace.Open();
        var engine = new Engine(options.ContextFor(a, b, c), cancellation);
        return PreparedSolver<T>.Sylvester(a, b, options, engine, owner).Solve(c, cancellation);
    }

    /// <summary>Analyses the equation once, for many constant terms.</summary>
    /// <exception cref="ArgumentException">The options do not suit the equation.</exception>
    /// <exception cref="NoUniqueSolutionException">The spectra of A and −B overlap.</exception>
    public static PreparedSolver<T> Prepare<T>(
        QtMatrix<T> a, QtMatrix<T> b, SolverOptions? options = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentNullException.ThrowIfNull(a);
        ArgumentNullException.ThrowIfNull(b);
        options ??= SolverOptions.Default;
        return PreparedSolver<T>.Sylvester(a, b, options, new(options.ContextFor(a, b), cancellation), Workspace.Heap);
    }
}
