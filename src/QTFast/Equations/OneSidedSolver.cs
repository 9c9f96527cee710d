using QTFast.Algebra;
using QTFast.Factors;
using QTFast.Symbols;

namespace QTFast.Equations;

/// <summary>E = −A⁻¹ C for the equation A X + C = 0, or E = −C B⁻¹ for X B + C = 0.</summary>
internal sealed class OneSidedSolver<T> : ICorrectionSolver<T> where T : unmanaged, INumberBase<T>
{
    private readonly bool _onLeft;
    private readonly Woodbury<T> _factored;

    /// <exception cref="NoUniqueSolutionException">The matrix is not invertible.</exception>
    public OneSidedSolver(Engine engine, LinearForm<T> form, Strategy strategy, Workspace home)
    {
        _onLeft = form.Coupling.Left != 0;
        try
        {
            _factored = new(engine, _onLeft ? form.A : form.B.Transposed(home), 4 * Scalar.Epsilon, home);
        }
        catch (NoUniqueSolutionException) when (!_onLeft)
        {
            // If the symbol is to blame, the caller's own is refused, not that of the transpose, which winds the other way.
            ToeplitzSolver<T>.Create(engine, form.B.Symbol, 4 * Scalar.Epsilon, home);
            throw;
        }
        if (strategy.ProvesUniqueness)
            _factored.RequireWellPosed(engine, form.Norm);
    }

    public LowRank<T> Solve(Engine engine, in LowRank<T> c, Goal goal, Tracker tracker, Workspace into)
    {
        tracker.Method = "wiener-hopf";
        if (c.Rank == 0)
            return default;
        using var scratch = Workspace.Open();
        LowRank<T> e = _onLeft ? c : c.Transposed;
        e = new(_factored.Solve(engine, e.U, goal.Tolerance / 64, scratch), e.V);
        e = _onLeft ? e : e.Transposed;
        goal.Saw(e.Rank == 0 ? 0 : e.Leading(1).NormBound);
        return Truncation.Trim(new LowRank<T>(e.U.Scaled(-T.One, into), into.Copy<T>(e.V)), goal.Solution / 8, 0);
    }
}
