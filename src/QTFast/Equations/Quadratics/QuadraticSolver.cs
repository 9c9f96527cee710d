using QTFast.Algebra;
using QTFast.Symbols;

namespace QTFast.Equations.Quadratics;

/// <summary>
/// Finds the solution G of least spectral radius, and decides on the way whether it has a limit row. That happens for a recurrent
/// Markov process whose level rises away from the corner: G is stochastic, but its symbol has g(1) below 1. Both methods then
/// work on Y = G − 1 e₀ᵀ, which solves the equation with the blocks Down (I − 1 e₀ᵀ), Local + Up 1 e₀ᵀ and Up, and has lost the
/// eigenvalue 1 that would stop them. It lasts as long as its owner.
/// </summary>
internal sealed class QuadraticSolver<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The reach at which cyclic reduction gives up on a symbol that is known to have a branch point.</summary>
    private const int CriticalReach = 1 << 13;

    /// <summary>The length of G's symbol from which Newton, which knows it from the start, beats cyclic reduction.</summary>
    private const int LongSymbol = 2500;

    /// <summary>About the columns of the sums that a step compresses, where the symbol is long.</summary>
    private const int WorkingColumns = 160;

    private readonly Engine _engine;
    private readonly QuadraticForm<T> _form, _working;
    private readonly SmallRoot<T> _root;
    private readonly Symbol<T> _symbol;
    private readonly LevelProcess? _process;
    private readonly double _tolerance;
    private readonly bool _isStochastic, _isShifted;

    /// <exception cref="NoUniqueSolutionException">The symbols single out no solution.</exception>
    public QuadraticSolver(Engine engine, QuadraticForm<T> form, double tolerance, Workspace owner)
    {
        (_engine, _form, _working) = (engine, form, form);
        _tolerance = Math.Max(tolerance, Scalar.Epsilon);
        _root = new(form);
        _symbol = _root.Find(engine, _tolerance / 12, owner);

        // Unless everything is triangular and Toeplitz, the iterates have corrections as long as the symbol.
        int rank = form.Down.Correction.Rank + form.Local.Correction.Rank + form.Up.Correction.Rank;
        if (rank > 0 || Math.Min(_symbol.Lower, _symbol.Upper) > 0)
            engine.Limits.RequireFactor<T>(_symbol.Degree, WorkingColumns);
        _process = LevelProcess.Recognise(engine, form, owner);
        _isStochastic = _process is { IsConservative: true } && IsRecurrent(_process);
        _isShifted = _isStochastic && _process!.InteriorDrift > _process.Negligible;
        if (!_isShifted)
            return;
        Qt<T> shift = Generator.ToFirstState<T>();
        using var down = new QtSum<T>(engine, 0);
        Qt<T> shiftedDown = down.Add(T.One, form.Down).AddProduct(-T.One, form.Down, shift).Finish(owner);
        _working = form with { Down = shiftedDown, Local = form.Factor(engine, shift, 0, owner) };
    }

    /// <summary>
    /// The best G that was found, and its relative residual. <c>auto</c> tries the faster method, and then the other.
    /// </summary>
    /// <exception cref="NotConvergedException">The methods broke down before they had an iterate.</exception>
    public (Qt<T> G, double Residual) Solve(SolverMethod method, IterationLog log, Workspace into)
    {
        bool critical = _root.BranchPoint is not null;
        bool byNewton = !critical && (method == SolverMethod.Auto ? _symbol.Length > LongSymbol : method == SolverMethod.Newton);
        (Qt<T> G, double Residual) best = Attempt(byNewton, log, into);
        if (best.Residual > _tolerance && method == SolverMethod.Auto && !critical && !log.IsExhausted)
        {
            (Qt<T> G, double Residual) other = Attempt(!byNewton, log, into);
            best = other.Residual < best.Residual ? other : best;
        }
        if (_root.BranchPoint is { } z)
        {
            log.Note = $"The equation of the symbols has a double root at z = {Text.Of(z)}, "
                + "as that of a null-recurrent queue has, so the solution's coefficients do not decay geometrically.";
        }
        if (double.IsFinite(best.Residual))
            return best;
        throw new NotConvergedException(
            $"The {log.Method} method did not converge: {log.Trouble}. {log.Note}".TrimEnd());
    }

    private static bool IsRecurrent(LevelProcess process)
    {
        try
        {
            return process.MeanDrift() <= process.Negligible;
        }
        catch (Exception exception) when (exception is NoUniqueSolutionException or LimitExceededException)
        {
            // Without one long-run drift nothing is assumed, and the general path decides.
            return false;
        }
    }

    private (Qt<T> G, double Residual) Attempt(bool byNewton, IterationLog log, Workspace into)
    {
        (log.Method, log.Trouble) = (byNewton ? "newton" : "cyclic-reduction", null);
        try
        {
            return byNewton ? ByNewton(log, into) : ByReduction(log, into);
        }
        catch (NoUniqueSolutionException exception)
        {
            log.Trouble = $"it broke down on a singular step ({exception.Message.TrimEnd('.')})";
            return (default, double.PositiveInfinity);
        }
    }

    private (Qt<T> G, double Residual) ByReduction(IterationLog log, Workspace into)
    {
        int reach = _symbol.Length + _form.Local.ColumnReach + _form.Down.ColumnReach + _form.Up.ColumnReach;
        int longest = _root.BranchPoint is null ? 64 * (reach + 1024) : CriticalReach;
        Qt<T> y = CyclicReduction<T>.Solve(_engine, _working, _tolerance, longest, log, into);
        return Finish(y, refine: log.Trouble is null, log, into);
    }

    /// <summary>
    /// From the known symbol, which is quick but may lead to another solution; failing that from zero, as in the paper.
    /// </summary>
    private (Qt<T> G, double Residual) ByNewton(IterationLog log, Workspace into)
    {
        (Qt<T> G, double Residual) result = (default, double.PositiveInfinity);
        try
        {
            Qt<T> y = NewNewton().Solve(Start(into), symbolIsFinal: true, _tolerance, log, into);
            result = Finish(y, refine: true, log, into);
        }
        catch (NoUniqueSolutionException)
        {
            // The start from zero takes another path.
        }
        if (result.Residual < 1e-6 ? IsLeast(result.G, result.Residual) : log.IsExhausted && double.IsFinite(result.Residual))
            return result;

        result = Finish(NewNewton().Solve(default, symbolIsFinal: false, _tolerance, log, into), refine: true, log, into);
        // For rates, the iterates from zero rise to the minimal solution.
        if (result.Residual > _tolerance || (_process is not null && !_isShifted) || IsLeast(result.G, result.Residual))
            return result;
        log.Trouble = "it found a solution, but could not show that this has the least spectral radius";
        return (default, double.PositiveInfinity);
    }

    private Newton<T> NewNewton() => new(_engine, _working, 1 / Math.Clamp(_root.Gap, 1e-6, 0.25));

    /// <summary>T(g); for a stochastic G, with the first column made up so that the rows sum to 1.</summary>
    private Qt<T> Start(Workspace into)
    {
        Qt<T> x = new(_symbol);
        if (!_isStochastic)
            return x;
        Mat<T> one = Qt<T>.Identity.Symbol.Entries, shortfall = x.RowSumExcess(_engine, into).Scaled(-T.One, into);
        return new(_symbol, new(shortfall, one), _isShifted ? one.Scaled(-_symbol.AtOne, into) : default);
    }

    /// <summary>Undoes the shift and measures. Newton steps take out what truncation has left above the tolerance.</summary>
    private (Qt<T> G, double Residual) Finish(Qt<T> y, bool refine, IterationLog log, Workspace into)
    {
        (Qt<T> G, double Residual) best = Measure(y);
        for (int round = 1; refine && round <= 2 && IsWorthRefining(best.Residual); round++)
        {
            y = NewNewton().Solve(y, symbolIsFinal: false, _tolerance / Math.Pow(4, round), log, into);
            best = Measure(y) is var refined && refined.Residual < best.Residual ? refined : best;
        }
        return best;

        bool IsWorthRefining(double residual) => residual > _tolerance / 2 && residual < 1e-6 && !log.IsExhausted;

        (Qt<T> G, double Residual) Measure(Qt<T> g)
        {
            if (_isShifted)
                g = g with { Limit = MatOps.Combine(T.One, g.Limit, T.One, Generator.ToFirstState<T>().Limit, into) };
            return (g, _form.Residual(_engine, g, _tolerance));
        }
    }

    /// <summary>
    /// Whether the roots of Down + λ Local + λ² Up that G has taken are the smaller ones. A recurrent process's are those in the
    /// unit disc. In general ρ(G) ρ(K⁻¹ Up) must be below 1, which shows in the norms of high enough powers.
    /// </summary>
    private bool IsLeast(Qt<T> g, double residual)
    {
        const double Coarse = 1e-6;
        const int MostSquarings = 16, LongestReach = 1 << 16;
        if (_isStochastic)
            return g.Norm(_engine) <= 1 + 1e-7 + 1e4 * residual;
        using var powers = new DoubleBuffer();
        Qt<T> k = _form.Factor(_engine, g, Coarse * Coarse * _form.NormLocal, powers.Current);
        Qt<T> m = LinearSolver<T>.Divide(_engine, k, _form.Up, Coarse * Coarse, powers.Current);
        double logarithm = 0;
        for (int squarings = 0; squarings < MostSquarings && Math.Max(Reach(g), Reach(m)) < LongestReach; squarings++)
        {
            (double first, double second) = (g.NormEstimate(_engine), m.NormEstimate(_engine));
            logarithm = 2 * logarithm + Math.Log(first * second);
            if (logarithm < -2 || logarithm > 200)
                break;
            Workspace next = powers.Next();
            (g, m) = (Squared(g, first, next), Squared(m, second, next));
        }
        return logarithm < -2;

        static int Reach(in Qt<T> a) => a.ColumnReach + a.RowReach;

        Qt<T> Squared(in Qt<T> a, double norm, Workspace into)
        {
            using var sum = new QtSum<T>(_engine, Coarse);
            return sum.AddProduct(Scalar.From<T>(1 / (norm * norm)), a, a).Finish(into);
        }
    }
}
