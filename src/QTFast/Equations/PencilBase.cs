using QTFast.Equations.Geometry;
using QTFast.Equations.Shifts;
using QTFast.Factors;

namespace QTFast.Equations;

/// <summary>
/// A two-sided equation in the one form that ADI and Galerkin solve, L X − X Rᵀ + C̃ = 0. For A X + X B + C = 0, L = A and
/// R = −Bᵀ. For M X N + X + C = 0, L and R are Cayley transforms that send a point p outside both spectra to infinity:
/// L = (p + M)(p − M)⁻¹, Rᵀ = (p N − 1)(p N + 1)⁻¹ and C̃ = 2p (p − M)⁻¹ C (p N + 1)⁻¹. The paper's are those of M/p and p N.
/// </summary>
internal abstract class PencilBase<T>(Coupling coupling) where T : unmanaged, INumberBase<T>
{
    private Complex _point;

    public Coupling Coupling => coupling;

    public abstract ISide<T> Left { get; }

    public abstract ISide<T> Right { get; }

    /// <summary>The most by which a residual grows on its way back to the original equation.</summary>
    public double Gain { get; private set; } = 1;

    /// <summary>Whether <typeparamref name="T"/> can hold the transformed equation.</summary>
    public bool IsRepresentable => Scalar.IsComplex<T>() || _point.Imaginary == 0;

    public Complex Point => _point;

    /// <summary>Sets the point of the Cayley transform, before the pencil is used.</summary>
    public void Transform(Complex p)
    {
        _point = p;
        (Left.Map, Right.Map) = Cayley.Maps(Coupling, p);
        Gain = (p.Magnitude + Left.Norm) * (p.Magnitude * Coupling.Product * Right.Norm + Coupling.Constant) / (2 * p.Magnitude);
    }

    /// <summary>C̃.</summary>
    public LowRank<T> RightHandSide(Engine engine, in LowRank<T> c, Workspace into) => !Coupling.IsStein ? c : new(
        Left.Apply(engine, Left.Map with { A = 0, B = 2 * _point }, c.U, into),
        Right.Apply(engine, Right.Map with { A = 0, B = 1 }, c.V, into));

    /// <summary>The known points of the spectra of L and R.</summary>
    public Condenser Image(SpectralSets sets) =>
        new(Left.Map.Image(sets.Left), Right.Map.Image(sets.Right), Left.Map.At(sets.S), Right.Map.At(sets.T));

    /// <summary>About how many nanoseconds the two solves of a step take, with their share of the compression.</summary>
    public double StepCost(int rows, int columns) =>
        1500 + (double)rows * columns * (Left.CostPerEntry + Right.CostPerEntry + 2 * Scalar.Parts<T>());
}
