using QTFast.Equations;
using QTFast.Spectra;

namespace QTFast.Finite;

/// <summary>
/// A side whose S is a finite matrix. It keeps the factorisations of S − s for the last two poles, which are that of its map and
/// the one in use. It lasts as long as its owner.
/// </summary>
internal sealed class FiniteSide<T>(Engine engine, FiniteQt<T> matrix, double norm, bool dense, Workspace owner) : Side<T>(norm)
    where T : unmanaged, INumberBase<T>
{
    private Slot _latest = new(owner.Fork()), _older = new(owner.Fork());

    /// <summary>S as a circulant and a term of low rank; null if it is factored densely.</summary>
    public CirculantSplitting<T>? Circulant { get; } = dense ? null : new(engine, matrix, owner);

    public int Order => (int)matrix.Rows;

    public override double CostPerEntry => Circulant is null ? Work.Streamed * Order : 12 * Work.Convolution;

    public override double FactorCost(int rows) => CostPerEntry * Order * (Circulant is null ? Order : 1);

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
    public FiniteFactorization<T> Factor(Engine engine, Complex pole)
    {
        if (!_latest.Holds(pole))
            (_latest, _older) = (_older, _latest);
        if (_latest.Holds(pole))
            return _latest.Factored!;
        Workspace memory = _latest.Memory;
        _latest = new(memory);
        memory.Reset();
        FiniteQt<T> shifted = matrix.Plus(Scalar.From<T>(-pole), memory);
        _latest = new(memory, pole, Circulant is null
            ? FiniteFactorization<T>.Dense(engine, shifted, memory)
            : FiniteFactorization<T>.Wrapped(engine, shifted, Circulant, pole, memory));
        return _latest.Factored!;
    }

    /// <summary>About the condition number of S − pole; infinite if it is singular to rounding.</summary>
    protected override double GrowthAt(Engine engine, Complex pole, double tolerance)
    {
        double condition = (Norm + pole.Magnitude) * Factor(engine, pole).InverseNorm(engine);
        return condition < FiniteFactorization<T>.Singularity ? condition : double.PositiveInfinity;
    }

    protected override Mat<T> SolveAt(Engine engine, Complex pole, Mat<T> x, ReadOnlySpan<double> tolerances, Workspace into) =>
        Factor(engine, pole).Solve(engine, x, into);

    private readonly record struct Slot(Workspace Memory, Complex Pole = default, FiniteFactorization<T>? Factored = null)
    {
        public bool Holds(Complex pole) => Factored is not null && Pole == pole;
    }
}
