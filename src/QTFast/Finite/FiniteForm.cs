using QTFast.Algebra;
using QTFast.Equations;
using QTFast.Equations.Geometry;
using QTFast.Symbols;

namespace QTFast.Finite;

/// <summary>
/// The operator L of an equation L(X) + C = 0 in finite matrices. The matrix that a one-sided equation lacks has no rows.
/// </summary>
internal sealed record FiniteForm<T>(Coupling Coupling, FiniteQt<T> A, FiniteQt<T> B, double NormA, double NormB)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The order up to which dense algebra is the fastest way, whatever the structure.</summary>
    public const int Small = 64;

    /// <inheritdoc cref="LinearForm{T}.Exponents"/>
    public (int A, int B, int Poles) Exponents { get; init; }

    public double Norm => Coupling.Norm(NormA, NormB);

    /// <summary>The order of the larger matrix.</summary>
    public long Order => Math.Max(A.Rows, B.Rows);

    /// <summary>Whether every matrix but a small one has a band that leaves room to wrap round or to decay.</summary>
    public bool IsBanded => (A.Rows <= Small || !A.IsCutOff) && (B.Rows <= Small || !B.IsCutOff);

    /// <summary>The same operator with two infinite matrices in place of its own.</summary>
    public LinearForm<T> With(Engine engine, in Qt<T> a, in Qt<T> b) => new(engine, Coupling, a, b) { Exponents = Exponents };

    /// <inheritdoc cref="LinearForm{T}.Multiplier"/>
    public Symbol<T> Multiplier(Engine engine, Workspace into) =>
        new LinearForm<T>(Coupling, A.View, B.View, NormA, NormB).Multiplier(engine, into);

    /// <summary>L(X) + C, within <paramref name="budget"/>. Its corners stay apart.</summary>
    public FiniteQt<T> Defect(Engine engine, in FiniteQt<T> x, in FiniteQt<T> c, double budget, Workspace into)
    {
        using var scratch = Workspace.Open();
        using var sum = new FiniteSum<T>(engine, c.Rows, c.Columns, Coupling.IsStein ? budget / 2 : budget);
        if (Coupling.IsStein && NormA > 0)
        {
            using var half = new FiniteSum<T>(engine, c.Rows, c.Columns, budget / 2 / (Coupling.Product * NormA));
            sum.AddProduct(Scalar.From<T>(Coupling.Product), A, half.AddProduct(T.One, x, B).Apart(scratch));
        }
        sum.AddProduct(Scalar.From<T>(Coupling.Left), A, x).AddProduct(Scalar.From<T>(Coupling.Right), x, B);
        return sum.Add(Scalar.From<T>(Coupling.Constant), x).Add(T.One, c).Apart(into).Clipped;
    }

    public FiniteForm<Complex> ToComplex(Workspace into) =>
        new(Coupling, A.Map(part => part.ToComplex(into)), B.Map(part => part.ToComplex(into)), NormA, NormB)
        {
            Exponents = Exponents,
        };
}

/// <summary>A way to solve L(X) + C = 0. Making one checks, as far as that way can tell, that the solution is unique.</summary>
internal interface IRoute<T> where T : unmanaged, INumberBase<T>
{
    /// <inheritdoc cref="LinearSolver{T}.Approximate"/>
    FiniteQt<T> Approximate(Engine engine, in FiniteQt<T> c, double tolerance, double floor, IterationLog log, Workspace into);
}
