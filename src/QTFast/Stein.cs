namespace QTFast;

/// <summary>Stein equations, M X N + X + C = 0.</summary>
/// <remarks>A solution satisfies ‖M X N + X + C‖ ≤ tolerance · ((‖M‖ ‖N‖ + 1) ‖X‖ + ‖C‖) in the ∞-norm.</remarks>
public static partial class Stein
{
    /// <summary>Solves M X N + X + C = 0.</summary>
    /// <exception cref="ArgumentException">The options do not suit the equation.</exception>
    /// <exception cref="NoUniqueSolutionException">A product of points in the spectra of M and N is −1.</exception>
    /// <exception cref="NotConvergedException">The tolerance was not reached.</exception>
    /// <exception cref="LimitExceededException">The solution is past the context's limits.</exception>
    public static Solution<T> Solve<T>(
        QtMatrix<T> m, QtMatrix<T> n, QtMatrix<T> c, SolverOptions? options = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentNullException.ThrowIfNull(m);
        ArgumentNullException.ThrowIfNull(n);
        ArgumentNullException.ThrowIfNull(c);
        options ??= SolverOptions.Default;
        using var owner = Workspace.Open();
        var engine = new Engine(options.ContextFor(m, n, c), cancellation);
        return PreparedSolver<T>.Stein(m, n, options, engine, owner).Solve(c, cancellation);
    }

    /// <summary>Analyses the equation once, for many constant terms.</summary>
    /// <exception cref="ArgumentException">The options do not suit the equation.</exception>
    /// <exception cref="NoUniqueSolutionException">A product of points in the spectra of M and N is −1.</exception>
    public static PreparedSolver<T> Prepare<T>(
        QtMatrix<T> m, QtMatrix<T> n, SolverOptions? options = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentNullException.ThrowIfNull(m);
        ArgumentNullException.ThrowIfNull(n);
        options ??= SolverOptions.Default;
        return PreparedSolver<T>.Stein(m, n, options, new(options.ContextFor(m, n), cancellation), Workspace.Heap);
    }
}
