using QTFast.Kernels;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Finite;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class SectionTests<T> : FiniteFixture<T> where T : unmanaged, INumberBase<T>
{
    [Test]
    public void SectionsAgreeWithALargeDenseSolve([Values(0, 1, 3, 40)] int lower, [Values(0, 2, 50)] int upper)
    {
        // The matrices are dominated by their diagonals, so the end of a section of this order has no effect on the start.
        const int Large = 200;
        QtMatrix<T> a = Random.Qt<T>(lower, upper, rows: 9, columns: 14, rank: 2, limit: lower % 2 * 5, decay: 0.3).Plus(3);
        QtMatrix<T> b = Random.Qt<T>(6, 4, rows: 20, columns: 3, rank: 2, limit: upper % 4 * 4);
        foreach ((QtMatrix<T> left, QtMatrix<T> right) in new[] { (a, b), (a.ToeplitzPart, b.ToeplitzPart), (a, b.Correction) })
        {
            Plain<T> expected = ByIteration(Plain<T>.Of(left.Section(Large, Large)), Plain<T>.Of(right.Section(Large, 70)));
            foreach (int order in (int[])[1, 2, 5, 30, 70])
            {
                FiniteSolution<T> section = Linear.SolveSection(left, right, order);
                AssertClose(section.X, Plain<T>.Of(order, order, (i, j) => expected[i, j]), 2 * Tolerance);
                Assert.That(section.Residual, Is.LessThanOrEqualTo(Tolerance));
            }
        }
    }

    [Test]
    public void EveryBackEndFactorsABandNearZero(
        [Values("managed", "mkl", "openblas")] string backend, [Values(1, 2, 40)] int gap)
    {
        // The inverse of T(2 cosh t − z − 1/z) is exp(−(max(i, j) + 1) t) sinh((min(i, j) + 1) t) / sinh t.
        const double Centre = 2 + 1e-14;
        double t = 2 * Math.Asinh(Math.Sqrt(Centre - 2) / 2);
        QtMatrix<T> a = Samples.Band<T>(-1, Centre, -1).Gapped(gap).WithContext(Samples.On(backend));
        Plain<T> expected = Plain<T>.Of(50, 50, (i, j) => i % gap != j % gap
            ? T.Zero
            : Number(Math.Exp(-(Math.Max(i, j) / gap + 1) * t) * Math.Sinh((Math.Min(i, j) / gap + 1) * t) / Math.Sinh(t)));
        AssertClose(Linear.InverseSection(a, 50).X, expected, 2 * Tolerance * expected.Norm);
    }

    [Test]
    public void TheWholeInverseIsTooLongButNotSingular([Values(1, 2, 32)] int gap)
    {
        QtMatrix<T> a = Samples.Band<T>(-1, 2 + 1e-14, -1).Gapped(gap);
        Assert.Throws<LimitExceededException>(() => Linear.Inverse(a));
    }

    [Test]
    public void MultipleZerosGiveAccurateFactors([Values(2, 4)] int multiplicity)
    {
        // The factors have so few bits that their product is exact. One has a zero near the circle, and both a multiple one.
        double r = 1 - Math.ScaleB(1, -28);
        Plain<T> upper = Dense(Samples.Band<T>(0, 1, -r)), lower = Plain<T>.Identity(30);
        for (int k = 0; k < multiplicity; k++)
        {
            upper *= Dense(Samples.Band<T>(0, 1, 0.5));
            lower *= Dense(Samples.Band<T>(-0.5, 1, 0));
        }
        Plain<T> product = upper * lower;
        T[] column = [.. Enumerable.Range(0, 8).Select(k => product[k, 0])];
        T[] row = [.. Enumerable.Range(0, 8).Select(k => product[0, k])];
        Plain<T> x = Linear.InverseSection(QtMatrix.Toeplitz<T>(column, row), 30).X;
        AssertClose(product * x, Plain<T>.Identity(30), Tolerance * product.Norm * x.Norm);

        static Plain<T> Dense(QtMatrix<T> a) => Plain<T>.Of(a.Section(30, 30));
    }

    [Test]
    public void ALimitRowNeedsNoTailEither()
    {
        // T(1 − r/z) takes the running sums of the powers of r to a column of ones.
        double r = 1 - Math.ScaleB(1, -40);
        QtMatrix<T> ones = QtMatrix.Zero<T>().WithLimit([T.One]);
        Plain<T> sums = Plain<T>.Of(9, 9, (i, j) => Number(j > 0 ? 0 : Enumerable.Range(0, i + 1).Sum(k => Math.Pow(r, k))));
        AssertClose(Linear.SolveSection(Samples.Band<T>(-r, 1, 0), ones, 9).X, sums, 1e-13);

        // Its transpose only divides that column by 1 − r.
        T entry = Linear.SolveSection(Samples.Band<T>(0, 1, -r), ones, 9).X[4, 0];
        AssertClose(Scalar.Scale(entry, 1 - r), T.One, Tolerance);
    }

    [Test]
    public void AHugeSectionIsThatOfTheWholeResult()
    {
        QtMatrix<T> a = Random.Qt<T>(2, 3, rows: 5, columns: 4, rank: 1).Plus(2);
        QtMatrix<T> b = Random.Qt<T>(3, 1, rows: 2, columns: 6, rank: 2);
        AssertSameCorners(Linear.SolveSection(a, b, Billion).X, FiniteQtMatrix.Leading(a.Solve(b), 500, 500), 1e-11);
    }

    [Test]
    public void ScalingChangesNothing([Values(1e-150, 1e12, 1e150)] double factor)
    {
        QtMatrix<T> a = Random.Qt<T>(2, 3, rows: 5, columns: 4, rank: 1).Plus(2);
        Plain<T> scaled = Linear.InverseSection(a.Times(factor), 6).X;
        AssertClose(factor * scaled, Linear.InverseSection(a, 6).X, Tolerance);
        Assert.That(Linear.SolveSection(a.Times(factor), QtMatrix.Zero<T>(), 6).X.InfinityNorm(), Is.Zero);
    }

    [Test]
    public void WhatIsNotInvertibleIsRefusedByName([Values(1, 100)] int order)
    {
        double small = Math.ScaleB(1, -30);
        (QtMatrix<T>, string)[] cases =
        [
            (QtMatrix.Zero<T>(), "zero on the unit circle"),
            (Samples.Band<T>(-1, 2, -1), "zero on the unit circle"),
            (Samples.Band<T>(1, 0.7, 1).Gapped(3), "zero on the unit circle"),
            (Samples.Band<T>(1, 0.7, 1).Gapped(40), "zero on the unit circle"),
            (Samples.Band<T>(0, 1, 2), "winding number 1 "),
            (QtMatrix.Toeplitz<T>([T.One, Number(0.3), Number(1 + small)], [T.One]), "winding number -2 "),
            (Samples.Band<T>(-1, 2.5, -1) + Samples.Entry<T>(0, 0, -2), "isolated eigenvalue at zero"),
            (Samples.Band<T>(-1, 3, -1) + Samples.Entry<T>(0, 0, -(3 + Math.Sqrt(5)) / 2), "isolated eigenvalue at zero"),
            (Samples.Constant<T>(1).WithLimit([-T.One]), "isolated eigenvalue at zero"),
        ];
        foreach ((QtMatrix<T> a, string cause) in cases)
        {
            var refusal = Assert.Throws<NoUniqueSolutionException>(() => Linear.InverseSection(a, order));
            Assert.That(refusal.Message, Does.Contain(cause));
        }
        Assert.Throws<ArgumentOutOfRangeException>(() => Linear.InverseSection(Samples.Constant<T>(1), 1 - order));
    }

    /// <summary>A⁻¹ B by Richardson's iteration, for an A within 1 of 3 I.</summary>
    private static Plain<T> ByIteration(Plain<T> a, Plain<T> b)
    {
        Plain<T> x = 0 * b, step = b;
        while (step.Norm > 1e-15)
        {
            x += 1.0 / 3 * step;
            step -= 1.0 / 3 * (a * step);
        }
        return x;
    }
}
