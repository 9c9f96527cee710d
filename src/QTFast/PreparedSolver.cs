using QTFast.Algebra;
using QTFast.Equations;
using QTFast.Equations.Geometry;

namespace QTFast;

/// <summary>
/// A Sylvester, Lyapunov or Stein equation whose matrices have been analysed once, for any number of right-hand sides. It keeps
/// its shifts and their factorisations. Any number of threads may use it at once, and it needs no disposal.
/// </summary>
/// <typeparam name="T">The type of an entry.</typeparam>
public sealed class PreparedSolver<T> where T : unmanaged, INumberBase<T>
{
    private readonly LinearSolver<T> _solver;
    private readonly QtContext _context;
    private readonly IProgress<Iteration>? _progress;

    /// <summary>The power of two that was taken out of the operator.</summary>
    private readonly int _exponent;

    private PreparedSolver(
        LinearForm<T> form, int exponent, Strategy strategy, Engine engine, SolverOptions options, Workspace owner)
    {
        engine.ThrowIfCancelled();
        _solver = new(engine, form, strategy, owner);
        (_exponent, _context, _progress) = (exponent, engine.Context, options.Progress);
    }

    /// <summary>
    /// Solves the equation for the constant term <paramref name="c"/>, with the context and options it was prepared with.
    /// </summary>
    /// <exception cref="NotConvergedException{T}">The tolerance was not reached.</exception>
    /// <exception cref="LimitExceededException">The solution is past the context's limits.</exception>
    public Solution<T> Solve(QtMatrix<T> c, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(c);
        using var scratch = Workspace.Open();
        var engine = new Engine(_context, cancellation);
        var log = new IterationLog(_context.Limits.MaxIterations, _progress);
        engine.ThrowIfCancelled();
        (Qt<T> unit, int exponent) = c.Normalised(scratch);
        (Qt<T> x, double residual) = _solver.Solve(engine, unit, _context.Tolerance, log, scratch);
        return log.Conclude(new QtMatrix<T>(x, exponent - _exponent, _context), residual);
    }

    /// <summary>A X + X B + C = 0. The solver lasts as long as <paramref name="owner"/>.</summary>
    internal static PreparedSolver<T> Sylvester(
        QtMatrix<T> a, QtMatrix<T> b, SolverOptions options, Engine engine, Workspace owner)
    {
        Scaled<T> left = a.Normalised(owner), right = b.Normalised(owner);
        int exponent = Math.Max(left.Exponent, right.Exponent);
        var coupling = Coupling.Sylvester(left.WeightAgainst(exponent), right.WeightAgainst(exponent));
        LinearForm<T> form = new(engine, coupling, left.Unit, right.Unit)
        {
            Exponents = (left.Exponent, right.Exponent, exponent),
        };
        return new(form, exponent, Strategy.From(options, stein: false), engine, options, owner);
    }

    /// <summary>M X N + X + C = 0.</summary>
    internal static PreparedSolver<T> Stein(QtMatrix<T> m, QtMatrix<T> n, SolverOptions options, Engine engine, Workspace owner)
    {
        Scaled<T> left = m.Normalised(owner), right = n.Normalised(owner);
        int exponent = Math.Max(left.Exponent + right.Exponent, 0);
        var coupling = Coupling.Stein(Scaled<T>.Weight(left.Exponent + right.Exponent - exponent), Scaled<T>.Weight(-exponent));
        LinearForm<T> form = new(engine, coupling, left.Unit, right.Unit) { Exponents = (left.Exponent, right.Exponent, 0) };
        return new(form, exponent, Strategy.From(options, stein: true), engine, options, owner);
    }

    /// <summary>A X = C, which is (−A) X + C = 0; or X A = C.</summary>
    internal static PreparedSolver<T> OneSided(QtMatrix<T> a, bool onLeft, Engine engine, Workspace owner)
    {
        (Qt<T> unit, int exponent) = a.Normalised(owner);
        unit = unit.Scaled(-T.One, owner);
        LinearForm<T> form = onLeft
            ? new(engine, Coupling.LeftSided, unit, default)
            : new(engine, Coupling.RightSided, default, unit);
        return new(form, exponent, Strategy.Inner with { ProvesUniqueness = true }, engine, SolverOptions.Default, owner);
    }
}
