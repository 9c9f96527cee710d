using CsCheck;
using QTFast.Kernels;
using QTFast.Tests.Control;
using QTFast.Tests.Finite;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Properties;

/// <summary>
/// A Riccati equation that is built round a known stabilising solution is solved, not refused, and the solution is that one. Its
/// A is often unstable, and its Q indefinite.
/// </summary>
[TestFixture(typeof(double), "managed")]
[TestFixture(typeof(Complex), "managed")]
[TestFixture(typeof(double), "mkl")]
[TestFixture(typeof(Complex), "mkl")]
[TestFixture(typeof(double), "openblas")]
[TestFixture(typeof(Complex), "openblas")]
internal sealed class RiccatiProperties<T>(string backend) where T : unmanaged, INumberBase<T>
{
    private const int UsualCases = 8;

    private static Gen<Case> Cases => Gen.Select(
        Gen.Int[1, 3], Gen.Int[1, 3], Gen.Bool, Gen.Bool, Seeded.OneOf(1e-4, 1e-8, 1e-12, 1e-12, 1e-13), Gen.Int[0, int.MaxValue],
        (p, m, isDiscrete, atBoundary, tolerance, seed) => new Case(p, m, isDiscrete, atBoundary, tolerance, seed));

    [Test]
    public void A_planted_solution_is_found() => Cases.Check(UsualCases, backend + typeof(T).Name, each =>
    {
        var random = new Random(each.Seed);
        (int p, int m) = (each.States, each.Inputs);
        QtMatrix<T> f = Sample(p, p).Times(0.8).Plus(each.IsDiscrete ? 0 : -1), x = Definite(p), r = Definite(m);
        QtMatrix<T> b = each.AtBoundary ? Sample(p, m).Correction.Times(4) : Sample(p, m), k = Sample(m, p).Times(3);
        QtMatrix<T> fH = f.ConjugateTranspose(), kH = k.ConjugateTranspose();
        QtMatrix<T> s = kH * r - (each.IsDiscrete ? fH * x * b : x * b), cross = s * k;
        QtMatrix<T> q = cross + cross.ConjugateTranspose() - kH * r * k - (each.IsDiscrete ? fH * x * f - x : fH * x + x * f);
        var plant = new Plant<T>(f + b * k, b, q, r, each.IsDiscrete) { S = s };

        RiccatiSolution<T> solution = plant.Solve(new() { Context = Samples.On(backend) with { Tolerance = each.Tolerance } });
        Seeded.AtMost(plant.Residual(solution.X, solution.Gain), each.Tolerance, "the residual");
        Seeded.AtMost(Rows.Distance(solution.X, x), 1000 * each.Tolerance, "the error of X");
        Seeded.AtMost(Rows.Distance(solution.Gain, k), 1000 * each.Tolerance, "the error of the gain");

        QtMatrix<T> Sample(int rows, int columns) => random
            .BlockQt<T>(rows, columns, random.Next(3), random.Next(3), rank: random.Next(1, 3))
            .WithContext(new() { Tolerance = 1e-15 });

        QtMatrix<T> Definite(int order)
        {
            QtMatrix<T> root = Sample(order, order);
            return (root * root.ConjugateTranspose()).Plus(0.3);
        }
    });

    /// <summary>With a definite Q and an invertible B there is a solution, and it is the only one that is definite.</summary>
    [Test]
    public void A_controllable_plant_has_a_definite_solution() => Cases.Check(UsualCases / 2, backend + typeof(T).Name, each =>
    {
        const int Order = 12;
        var random = new Random(each.Seed);
        int p = each.States;
        QtMatrix<T> identity = QtMatrix.Identity<T>().Regroup(p), b = random.BlockQt<T>(p, p, 1, 1, rank: 1).Plus(2);
        var plant = new Plant<T>(random.BlockQt<T>(p, p, 2, 1, rank: 2).Times(3), b, identity, identity, each.IsDiscrete);

        RiccatiSolution<T> solution = plant.Solve(new() { Context = Samples.On(backend) with { Tolerance = each.Tolerance } });
        double residual = plant.Residual(solution.X, solution.Gain);
        Seeded.AtMost(residual, each.Tolerance, "the residual");
        Seeded.AtMost(residual, 4 * solution.Residual + 4e-15, "the residual, beside the one reported,");
        for (int n = 1; n <= Order; n++)
        {
            T sign = new DenseOracle<T>(Plain<T>.Of(solution.X.Section(n, n))).Sign;
            Seeded.AtMost(Scalar.Abs(sign - T.One), 1e-9, "the distance of a leading minor's sign from 1");
        }
    });

    internal sealed record Case(int States, int Inputs, bool IsDiscrete, bool AtBoundary, double Tolerance, int Seed);
}
