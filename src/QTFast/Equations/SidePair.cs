using QTFast.Equations.Geometry;

namespace QTFast.Equations;

/// <summary>
/// The sides of A and of Bᵀ in a two-sided equation, which is all that an iterative method sees of its operator.
/// </summary>
internal sealed record SidePair<T>(Coupling Coupling, Side<T> Left, Side<T> Right, (int A, int B, int Poles) Exponents)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Whether A is known to be Bᵀ.</summary>
    public bool AreEqual { get; init; }

    /// <summary>Whether this is a real Lyapunov operator, which takes symmetric matrices to symmetric ones.</summary>
    public bool IsSymmetric => AreEqual && !Scalar.IsComplex<T>() && !Coupling.IsStein && Coupling == Coupling.Swapped;

    public double Norm => Coupling.Norm(Left.Norm, Right.Norm);

    public Overlap Overlap => new(Coupling, Exponents);

    public SidePair<Complex> ToComplex(Engine engine, Workspace owner) =>
        new(Coupling, Left.ToComplex(engine, owner.Fork()), Right.ToComplex(engine, owner.Fork()), Exponents);
}
