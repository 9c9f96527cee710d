using QTFast.Algebra;
using QTFast.Equations;
using QTFast.Equations.Quadratics;

namespace QTFast;

/// <summary>
/// Quadratic equations A₋₁ + A₀ X + A₁ X² = 0, whose blocks are called down, local and up after a queue's level.
/// </summary>
/// <remarks>
/// The blocks may be those of a generator, at any scale. For transition probabilities, subtract the identity from the local
/// block. The solver finds out by itself whether the solution has a limit row.
/// </remarks>
public static class Quadratic
{
    /// <summary>G, the solution of least spectral radius.</summary>
    /// <remarks>It satisfies ‖A₋₁ + A₀ G + A₁ G²‖ ≤ tolerance · (‖A₋₁‖ + ‖A₀‖ ‖G‖ + ‖A₁‖ ‖G‖²) in the ∞-norm.</remarks>
    /// <exception cref="ArgumentException">The options do not suit the equation.</exception>
    /// <exception cref="NoUniqueSolutionException">The symbols single out no solution.</exception>
    /// <exception cref="NotConvergedException">The tolerance was not reached.</exception>
    /// <exception cref="LimitExceededException">The solution is past the context's limits.</exception>
    public static Solution<T> Solve<T>(
        QtMatrix<T> down, QtMatrix<T> local, QtMatrix<T> up,
        SolverOptions? options = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        var problem = new Problem<T>(down, local, up, options ?? SolverOptions.Default, scratch, cancellation);
        (Qt<T> g, double residual) = problem.Solve(problem.Engine.Context.Tolerance, scratch);
        return problem.IterationLog.Conclude(new QtMatrix<T>(g, problem.Exponent, problem.Engine.Context), residual);
    }

    /// <summary>The rate matrix R = −A₁ (A₀ + A₁ G)⁻¹, which solves A₁ + R A₀ + R² A₋₁ = 0.</summary>
    /// <remarks>It satisfies ‖A₁ + R A₀ + R² A₋₁‖ ≤ tolerance · (‖A₁‖ + ‖R‖ ‖A₀‖ + ‖R‖² ‖A₋₁‖) in the ∞-norm.</remarks>
    /// <inheritdoc cref="Solve"/>
    public static Solution<T> SolveRate<T>(
        QtMatrix<T> down, QtMatrix<T> local, QtMatrix<T> up,
        SolverOptions? options = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        var problem = new Problem<T>(down, local, up, options ?? SolverOptions.Default, scratch, cancellation);
        (Engine engine, QuadraticForm<T> form) = (problem.Engine, problem.Form);
        double tolerance = engine.Context.Tolerance, inner = tolerance / 4;
        // R's residual is R F(G) K⁻¹, so G needs more digits, by a factor that the first try shows.
        while (true)
        {
            (Qt<T> g, double reached) = problem.Solve(inner, scratch);
            Qt<T> k = form.Factor(engine, g, inner / 8 * form.NormLocal, scratch);
            var divider = LinearSolver<T>.RightSided(engine, k, scratch);
            Qt<T> r = divider.Solve(engine, form.Up, inner, new IterationLog(1), scratch).X;
            double residual = form.DualResidual(engine, r, tolerance);
            if (residual <= tolerance || reached > inner || inner <= Scalar.Epsilon)
                return problem.IterationLog.Conclude(new QtMatrix<T>(r, -problem.Exponent, engine.Context), residual);
            inner = Math.Max(inner * tolerance / residual / 8, Scalar.Epsilon);
        }
    }

    /// <summary>An equation at a moderate scale, whose solution is the caller's divided by 2^Exponent.</summary>
    private sealed class Problem<T> where T : unmanaged, INumberBase<T>
    {
        private readonly SolverMethod _method;

        public Problem(
            QtMatrix<T> down, QtMatrix<T> local, QtMatrix<T> up,
            SolverOptions options, Workspace owner, CancellationToken cancellation)
        {
            ArgumentNullException.ThrowIfNull(down);
            ArgumentNullException.ThrowIfNull(local);
            ArgumentNullException.ThrowIfNull(up);
            Engine = new(options.ContextFor(down, local, up), cancellation);
            _method = MethodOf(options);
            IterationLog = new(Engine.Limits.MaxIterations, options.Progress);
            Scaled<T> a = down.Normalised(owner), b = local.Normalised(owner), c = up.Normalised(owner);
            // A rescaled unknown would hide that the blocks are rates, so it is kept for when it is needed.
            int size = Math.Min(a.Exponent - b.Exponent, (a.Exponent - c.Exponent) / 2);
            Exponent = Math.Abs(size) is > 64 and < -Scaled<T>.ZeroExponent / 4 ? size : 0;
            (b, c) = (b with { Exponent = b.Exponent + Exponent }, c with { Exponent = c.Exponent + 2 * Exponent });
            int common = Math.Max(a.Exponent, Math.Max(b.Exponent, c.Exponent));
            Form = new(Engine, Weighted(a), Weighted(b), Weighted(c));

            Qt<T> Weighted(in Scaled<T> block) => block.Exponent == common
                ? block.Unit
                : block.Unit.Scaled(Scalar.From<T>(Math.ScaleB(1, Math.Max(block.Exponent - common, -400))), owner);
        }

        public Engine Engine { get; }

        public IterationLog IterationLog { get; }

        public QuadraticForm<T> Form { get; }

        public int Exponent { get; }

        public (Qt<T> G, double Residual) Solve(double tolerance, Workspace into)
        {
            Engine.ThrowIfCancelled();
            IterationLog.Method = _method == SolverMethod.CyclicReduction ? "cyclic-reduction" : "newton";
            if (Form.NormDown == 0)
                return (default, 0);
            return new QuadraticSolver<T>(Engine, Form, tolerance, into).Solve(_method, IterationLog, into);
        }
    }

    /// <exception cref="ArgumentException">The options do not suit a quadratic equation.</exception>
    internal static SolverMethod MethodOf(SolverOptions options)
    {
        if (options.Method is not (SolverMethod.Auto or SolverMethod.CyclicReduction or SolverMethod.Newton))
            throw new ArgumentException($"The method {options.Method} does not solve quadratic equations.", nameof(options));
        if (!options.Poles.IsAdaptive)
            throw new ArgumentException("The methods for quadratic equations take no poles.", nameof(options));
        return options.Method;
    }
}
