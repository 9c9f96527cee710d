using QTFast.Equations;
using QTFast.Finite.Systems;
using QTFast.Spectra;

namespace QTFast.Finite;

/// <summary>
/// A side whose S is a finite matrix. It keeps the factorisations of S − s for the last two poles, which are that of its map and
/// the one in use. It lasts as long as its owner.
/// </summary>
internal sealed class FiniteSide<T>(Engine engine, FiniteQt<T> matrix, double norm, bool dense, Workspace owner) : Side<T>(norm)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The columns that a factorisation is expected to solve for.</summary>
    private const int UsualColumns = 3;

    private readonly FiniteSystem<T> _system = new(matrix, owner);
    private Slot _latest = new(owner.Fork()), _older = new(owner.Fork());

    /// <summary>S as a circulant and a term of low rank; null if it is taken as dense.</summary>
    public CirculantSplitting<T>? Circulant => dense ? null : _system.Circulant(engine);

    public int Order => (int)matrix.Rows;

    public override double CostPerEntry => (Cost(UsualColumns + 1) - Cost(UsualColumns)) / Order;

    public override double FactorCost(int rows) => Math.Max(Cost(UsualColumns) - UsualColumns * CostPerEntry * Order, 0);

    public override Mat<T> Times(Engine engine, Mat<T> x, Workspace into) => matrix.Times(engine, x, into);

    /// <summary>The eigenvalues of S, or those of a circulant that differs from it in low rank.</summary>
    public Complex[] Spectrum(Engine engine)
    {
        if (Circulant is not null)
            return [.. Circulant.Eigenvalues[0].Vector];
        using var scratch = Workspace.Open();
        var eigenvalues = new Complex[Order];
        engine.Dense<T>().Schur(matrix.Dense(engine, scratch), default, eigenvalues);
        return eigenvalues;
    }

    /// <summary>The factorisation of S − pole, which lasts until two others have been asked for.</summary>
    public Result<FiniteFactorization<T>> Factor(Engine engine, Complex pole)
    {
        if (!_latest.Holds(pole))
            (_latest, _older) = (_older, _latest);
        if (_latest.Holds(pole))
            return _latest.Factored!;
        Workspace memory = _latest.Memory;
        _latest = new(memory);
        memory.Reset();
        Result<FiniteFactorization<T>> factored =
            FiniteFactorization<T>.Of(engine, _system, Scalar.From<T>(pole), UsualColumns, memory);
        if (factored.Failure is null)
            _latest = new(memory, pole, factored.Value);
        return factored;
    }

    /// <summary>About the condition number of S − pole; infinite if it is singular to rounding.</summary>
    protected override double GrowthAt(Engine engine, Complex pole, double tolerance)
    {
        Result<FiniteFactorization<T>> factored = Factor(engine, pole);
        if (factored.Failure is not null)
            return double.PositiveInfinity;
        double condition = (Norm + pole.Magnitude) * factored.Value.InverseNorm(engine);
        return condition < FiniteFactorization<T>.Singularity ? condition : double.PositiveInfinity;
    }

    protected override Mat<T> SolveAt(Engine engine, Complex pole, Mat<T> x, ReadOnlySpan<double> tolerances, Workspace into) =>
        Factor(engine, pole).Value.Solve(engine, x, into).Value;

    private double Cost(double columns) => FiniteFactorization<T>.Cost(engine, _system, columns);

    private readonly record struct Slot(Workspace Memory, Complex Pole = default, FiniteFactorization<T>? Factored = null)
    {
        public bool Holds(Complex pole) => Factored is not null && Pole == pole;
    }
}
