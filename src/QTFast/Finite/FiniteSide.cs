using QTFast.Equations;
using QTFast.Equations.Geometry;

namespace QTFast.Finite;

/// <summary>
/// One side of an equation in finite matrices: the operator μ(S). It keeps the factorisations of S − s for the last two poles,
/// which are that of μ and the one in use. It lasts as long as its owner.
/// </summary>
internal sealed class FiniteSide<T> : ISide<T> where T : unmanaged, INumberBase<T>
{
    private readonly FiniteQt<T> _matrix;
    private Slot _latest, _older;

    public FiniteSide(Engine engine, in FiniteQt<T> matrix, double norm, bool dense, Workspace owner)
    {
        (_matrix, Norm) = (matrix, norm);
        (_latest, _older) = (new(owner.Fork()), new(owner.Fork()));
        Wrapping = dense ? null : new(engine, matrix, owner);
    }

    public double Norm { get; }

    /// <summary>S as a circulant and a term of low rank; null if it is factored densely.</summary>
    public Wrapping<T>? Wrapping { get; }

    public Mobius Map { get; set; }

    public double CostPerEntry => Wrapping is null ? 0.1 * _matrix.Rows : 50;

    public int Order => (int)_matrix.Rows;

    /// <summary>The eigenvalues of S, or those of a circulant that differs from it in low rank.</summary>
    public Complex[] Spectrum(Engine engine)
    {
        if (Wrapping is not null)
            return [.. Wrapping.Eigenvalues[0].Vector];
        using var scratch = Workspace.Open();
        var eigenvalues = new Complex[Order];
        engine.Dense<T>().Schur(_matrix.Dense(engine, scratch), default, eigenvalues);
        return eigenvalues;
    }

    public double Growth(Engine engine, Complex shift, double tolerance) => Condition(engine, Map.Resolvent(shift));

    /// <summary>
    /// About the condition number of the denominator of a function of S; infinite if it is singular to rounding.
    /// </summary>
    public double Condition(Engine engine, Mobius function)
    {
        try
        {
            if (IsPolynomial(function))
                return 1;
            Complex pole = -function.D / function.C;
            double condition = (Norm + pole.Magnitude) * Factor(engine, pole).InverseNorm(engine);
            return condition < FiniteFactorization<T>.Singularity ? condition : double.PositiveInfinity;
        }
        catch (NoUniqueSolutionException)
        {
            return double.PositiveInfinity;
        }
    }

    public Mat<T> Apply(Engine engine, Mobius function, Mat<T> x, Workspace into)
    {
        using var scratch = Workspace.Open();
        bool polynomial = IsPolynomial(function);
        Mat<T> y = polynomial ? x.Padded(Order, scratch) : Factor(engine, -function.D / function.C).Solve(engine, x, scratch);
        Complex divisor = polynomial ? function.D : function.C;
        Mat<T> product = function.A == 0 ? default : _matrix.Times(engine, y, scratch);
        return MatOps.Combine(Scalar.From<T>(function.B / divisor), y, Scalar.From<T>(function.A / divisor), product, into);
    }

    /// <summary>The factorisation of S − pole, which lasts until two others have been asked for.</summary>
    /// <exception cref="NoUniqueSolutionException">A pivot is zero.</exception>
    public FiniteFactorization<T> Factor(Engine engine, Complex pole)
    {
        if (!_latest.Holds(pole))
            (_latest, _older) = (_older, _latest);
        if (_latest.Holds(pole))
            return _latest.Factored!;
        Workspace owner = _latest.Owner;
        _latest = new(owner);
        owner.Reset();
        FiniteQt<T> shifted = _matrix with { Symbol = _matrix.Symbol.Plus(Scalar.From<T>(-pole), owner) };
        _latest = new(owner, pole, Wrapping is null
            ? FiniteFactorization<T>.Dense(engine, shifted, owner)
            : FiniteFactorization<T>.Wrapped(engine, shifted, Wrapping, pole, owner));
        return _latest.Factored!;
    }

    private bool IsPolynomial(Mobius function) => function.C.Magnitude * Norm <= Scalar.Epsilon / 4 * function.D.Magnitude;

    private readonly record struct Slot(Workspace Owner, Complex Pole = default, FiniteFactorization<T>? Factored = null)
    {
        public bool Holds(Complex pole) => Factored is not null && Pole == pole;
    }
}
