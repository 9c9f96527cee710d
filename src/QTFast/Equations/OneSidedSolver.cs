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
    public OneSidedSolver(Engine engine, LinearForm<T> form, Strategy strategy, Workspace owner)
    {
        _onLeft = form.Coupling.Left != 0;
        try
        {
            _factored = new(engine, _onLeft ? form.A : form.B.Transposed(owner), 4 * Scalar.Epsilon, owner);
        }
        catch (NoUniqueSolutionException) when (!_onLeft)
        {
            // If the symbol is to blame, the caller's own is refused, not that of the transpose, which winds the other way.
            ToeplitzSolver<T>.Create(engine, form.B.Symbol, 4 * Scalar.Epsilon, owner);
            throw;
        }
        if (strategy.ProvesUniqueness)
            _factored.RequireWellPosed(engine, form.Norm);
    }

    public LowRank<T> Solve(Engine engine, in LowRank<T> c, Target target, IterationLog log, Workspace into)
    {
        log.Method = "wiener-hopf";
        if (c.Rank == 0)
            return default;
        using var scratch = Workspace.Open();
        LowRank<T> e = _onLeft ? c : c.Transposed;
        e = new(_factored.Solve(engine, e.U, target.Tolerance / 64, scratch), e.V);
        e = _onLeft ? e : e.Transposed;
        target.Saw(e.Rank == 0 ? 0 : e.Leading(1).NormBound);
        return Truncation.Trim(new LowRank<T>(e.U.Scaled(-T.One, into), into.Copy<T>(e.V)), target.Solution / 8, 0);
    }
}
