using QTFast.Algebra;
using QTFast.Equations.Geometry;
using QTFast.Symbols;

namespace QTFast.Equations;

/// <summary>The operator L of a linear equation L(X) + C = 0: its two matrices, their norms, and how they are coupled.</summary>
internal sealed record LinearForm<T>(Coupling Coupling, Qt<T> A, Qt<T> B, double NormA, double NormB)
    where T : unmanaged, INumberBase<T>
{
    public LinearForm(Engine engine, Coupling coupling, in Qt<T> a, in Qt<T> b)
        : this(coupling, a, b, a.NormEstimate(engine), b.NormEstimate(engine))
    {
    }

    /// <summary>What turns the matrices into the caller's, and the caller's poles into these matrices'.</summary>
    public (int A, int B, int Poles) Exponents { get; init; }

    public double Norm => Coupling.Norm(NormA, NormB);

    public bool HasLimit => A.HasLimit || B.HasLimit;

    /// <summary>The symbol by which L multiplies that of X.</summary>
    public Symbol<T> Multiplier(Engine engine, Workspace into)
    {
        Symbol<T> d = Coupling.IsStein
            ? A.Symbol.Times(engine, B.Symbol, into).Scaled(Weight(Coupling.Product), into)
            : A.Symbol.Scaled(Weight(Coupling.Left), into);
        return Coupling.Right != 0 ? d.Plus(Weight(Coupling.Right), B.Symbol, into) : d.Plus(Weight(Coupling.Constant), into);
    }

    /// <summary>L(X) + C without its symbol, within <paramref name="budget"/>.</summary>
    public Qt<T> Defect(Engine engine, in Qt<T> x, in Qt<T> c, double budget, Workspace into)
    {
        using var scratch = Workspace.Open();
        using var sum = new QtSum<T>(engine, Coupling.IsStein ? budget / 2 : budget, correctionOnly: true);
        if (Coupling.IsStein && NormA > 0)
        {
            Qt<T> xb = QtSum<T>.Product(engine, x, B, budget / 2 / (Coupling.Product * NormA), scratch);
            sum.AddProduct(Weight(Coupling.Product), A, xb);
        }
        if (Coupling.Left != 0)
            sum.AddProduct(Weight(Coupling.Left), A, x);
        if (Coupling.Right != 0)
            sum.AddProduct(Weight(Coupling.Right), x, B);
        return sum.Add(Weight(Coupling.Constant), x).Add(T.One, c).Finish(into);
    }

    /// <summary>‖L(X) + C‖ over <paramref name="scale"/>, measured against <paramref name="tolerance"/>.</summary>
    public double Residual(Engine engine, in Qt<T> solution, in Qt<T> constant, double scale, double tolerance)
    {
        using var scratch = Workspace.Open();
        PlannedQt<T> a = new(engine, A, scratch), b = new(engine, B, scratch), x = new(engine, solution, scratch);
        return new Residual<T>(engine)
            .Add(Weight(Coupling.Product), a, x, b)
            .Add(Weight(Coupling.Left), a, x)
            .Add(Weight(Coupling.Right), x, b)
            .Add(Weight(Coupling.Constant), x)
            .Add(T.One, new PlannedQt<T>(engine, constant, scratch))
            .Relative(scale, tolerance);
    }

    public LinearForm<T> Lifted(Engine engine, Workspace into) =>
        this with { A = A.Lift(engine, into), B = B.Lift(engine, into) };

    public LinearForm<Complex> ToComplex(Workspace into) =>
        new(Coupling, A.ToComplex(into), B.ToComplex(into), NormA, NormB) { Exponents = Exponents };

    private static T Weight(double weight) => Scalar.From<T>(weight);
}
