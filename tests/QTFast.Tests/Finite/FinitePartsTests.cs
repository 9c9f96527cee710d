using QTFast.Kernels;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Finite;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class FinitePartsTests<T> : FiniteFixture<T> where T : unmanaged, INumberBase<T>
{
    private static readonly int[] s_sizes = [1, 2, 3, 5, 8, 11, 12, 13, 30, 90];

    [Test]
    public void TheBottomCornerReadsAsItIsPrinted()
    {
        T[,] top = Plain<T>.Of(2, 3, (_, _) => Random.Number<T>()).ToArray();
        T[,] bottom = Plain<T>.Of(3, 2, (_, _) => Random.Number<T>()).ToArray();
        FiniteQtMatrix<T> a = FiniteQtMatrix.FromCorners(Billion, 2 * Billion, top, bottom);
        Assert.That(a.Section(2, 3), Is.EqualTo(top));
        Assert.That(a.Section(3, 2, Billion - 3, 2 * Billion - 2), Is.EqualTo(bottom));
        Assert.That(a[Billion - 1, 2 * Billion - 2], Is.EqualTo(bottom[2, 0]));
        Assert.That(a[Billion / 2, Billion], Is.EqualTo(T.Zero));
    }

    [Test]
    public void EntriesAndMeasuresAgreeWithTheDenseMatrix()
    {
        foreach ((int m, int n) in s_sizes.SelectMany(m => s_sizes.Select(n => (m, n))))
        {
            FiniteQtMatrix<T> a = Sample(m, n, band: 1 + (m + n) % 9);
            Plain<T> plain = a;
            double rounding = 1e-14 * plain.Norm;
            AssertClose(Plain<T>.Of(a.ToDense()), plain, rounding);
            AssertClose(Plain<T>.Of(m, n, (i, j) => a[i, j]), plain, rounding);
            AssertClose(a.Transpose(), plain.Transposed, rounding * m);
            AssertClose(a.ConjugateTranspose(), plain.Adjoint, rounding * m);
            AssertClose((Plain<T>)a.ToeplitzPart + a.Correction, plain, rounding);
            Assert.That(a.InfinityNorm(), Is.EqualTo(plain.Norm).Within(rounding));
            Assert.That(a.OneNorm(), Is.EqualTo(plain.Transposed.Norm).Within(rounding * m));
            Assert.That(a.FrobeniusNorm(), Is.EqualTo(plain.Frobenius).Within(rounding * m));
            T[] diagonal = [.. Enumerable.Range(0, Math.Min(m, n)).Select(i => plain[i, i])];
            Assert.That(a.Diagonal().Zip(diagonal, (x, y) => Scalar.Abs(x - y)), Has.All.LessThanOrEqualTo(rounding));
            AssertClose(a.Trace(), diagonal.Aggregate((x, y) => x + y), rounding * m);
            T[] x = Random.Vector<T>(n), y = a.Multiply(x);
            AssertClose(Plain<T>.Of(m, 1, (i, _) => y[i]), plain * Plain<T>.Of(n, 1, (j, _) => x[j]), 2 * rounding);
        }
    }

    [TestCase(10)]
    [TestCase(65)]
    [TestCase(3000)]
    [TestCase(Billion)]
    [TestCase(FiniteQtMatrix.MaxSize)]
    public void MeasuresFollowExactFormulas(long n)
    {
        FiniteQtMatrix<T> a = Band(n, -1, 3, -1);
        double cosine = 2 * Math.Cos(Math.PI / (n + 1));
        Assert.That(a.InfinityNorm(), Is.EqualTo(5));
        Assert.That(a.FrobeniusNorm(), Is.EqualTo(Math.Sqrt(11.0 * n - 2)).Within(1e-12).Percent);
        Assert.That(a.TwoNormEstimate(), Is.EqualTo(3 + cosine).Within(0.1).Percent);
        Assert.That(a.TwoNormConditionEstimate(), Is.EqualTo((3 + cosine) / (3 - cosine)).Within(0.2).Percent);
        Assert.That(Band(n, 0, 2, 0).InfinityNormCondition(), Is.EqualTo(1).Within(1e-14));
        Assert.That(Ends(a, 1, 7).Trace(), Is.EqualTo(Number(3.0 * n + 8)));
        Assert.That(Ends(a, 1, 7).Diagonal(2, n - 2), Is.EqualTo(new[] { Number(3), Number(10) }));
        Assert.That(Ends(a, 1, 7).TwoNormEstimate(), Is.EqualTo(10 + 1.0 / 7).Within(1e-9), "an isolated eigenvalue");
    }

    [Test]
    public void NormsSeeThroughPartsThatCancel()
    {
        FiniteQtMatrix<T> band = Sample(20, 17).ToeplitzPart;
        Plain<T> small = 1e-9 * (Plain<T>)Sample(20, 17);
        FiniteQtMatrix<T> a = band.WithBottom((small - band).ToArray());
        Assert.That(a.FrobeniusNorm(), Is.EqualTo(small.Frobenius).Within(1e-15));
        Assert.That(a.InfinityNorm(), Is.EqualTo(small.Norm).Within(1e-15));
        Assert.That(a.Compress().Coefficients.ToArray().Sum(Scalar.Abs), Is.LessThan(1e-7));
    }

    [TestCase(1, 1)]
    [TestCase(4, 9)]
    [TestCase(120, 120)]
    [TestCase(150, 90)]
    public void ADenseMatrixGivesUpItsStructure(int m, int n)
    {
        Plain<T> plain = Sample(m, n), noise = Plain<T>.Of(m, n, (_, _) => Random.Number<T>());
        FiniteQtMatrix<T> a = FiniteQtMatrix.FromDense(plain.ToArray());
        AssertClose(a, plain, Tolerance * plain.Norm);
        AssertClose(FiniteQtMatrix.FromDense(noise.ToArray()), noise, Tolerance * noise.Norm);
        if (m == 120)
            Assert.That((a.LowerBandwidth, a.UpperBandwidth, a.TopRank, a.BottomRank, a.U.Rows, a.W.Rows),
                Is.EqualTo((3, 2, 2, 2, 5, 7)));
    }

    [Test]
    public void ALeadingPartHasTheEntriesOfTheInfiniteMatrix(
        [Values(0, 4)] int limit, [Values(3, 20)] int m, [Values(2, 25)] int n)
    {
        QtMatrix<T> a = Random.Qt<T>(5, 4, 6, 7, 3, limit);
        AssertClose(FiniteQtMatrix.Leading(a, m, n), Plain<T>.Of(a.Section(m, n)), 1e-15);
    }

    [Test]
    public void TheTextShowsBothEnds()
    {
        string[] lines = Ends(Band(Billion, -1, 2.5, -3), 1, 7).ToString().Split(Environment.NewLine);
        Assert.That(lines[0], Does.StartWith("1000000000x1000000000").And.EndsWith("top 1x1 of rank 1, bottom 1x1 of rank 1"));
        Assert.That(lines[1], Does.Match(@"^ +3\.5 +-3 +0 +0 +\.\.\. +0 "));
        Assert.That(lines[^1], Does.Match(@" -1 +9\.5$"));
        Assert.That(Identity(3).ToString(), Does.Not.Contain("..."));
    }

    [Test]
    public void BadInputIsRefusedByName()
    {
        FiniteQtMatrix<T> a = Sample(5, 7), huge = Identity(Billion);
        Assert.Throws<ArgumentOutOfRangeException>(() => Identity(0));
        Assert.Throws<ArgumentOutOfRangeException>(() => Identity(long.MaxValue));
        Assert.Throws<ArgumentOutOfRangeException>(() => _ = a[5, 0]);
        Assert.Throws<ArgumentOutOfRangeException>(() => a.Section(2, 2, long.MaxValue, 0));
        Assert.Throws<ArgumentOutOfRangeException>(() => a.Diagonal(6));
        Assert.Throws<ArgumentOutOfRangeException>(() => FiniteQtMatrix.FromDense(new T[0, 3]));
        Assert.That(() => a.WithBottom(new T[6, 1], new T[1, 1]), Throws.ArgumentException.With.Message.Contains("w has 6 rows"));
        Assert.That(() => a.WithTop(new T[1, 8]), Throws.ArgumentException.With.Message.Contains("does not fit"));
        Assert.That(() => Ends(a, 0, double.NaN), Throws.ArgumentException.With.Message.Contains("finite"));
        Assert.That(() => a * a, Throws.ArgumentException.With.Message.Contains("5×7"));
        Assert.That(() => a + a.Transpose(), Throws.ArgumentException.With.Message.Contains("7×5"));
        Assert.That(() => a.Inverse(), Throws.ArgumentException.With.Message.Contains("square"));
        Assert.That(() => huge.Solve(a), Throws.ArgumentException);
        Assert.That(() => Sylvester.Solve(huge, huge, a), Throws.ArgumentException);
        Assert.That(() => a.Multiply(new T[5]), Throws.ArgumentException);
        Assert.Throws<LimitExceededException>(() => huge.ToDense());
        Assert.Throws<LimitExceededException>(() => huge.Diagonal());
        Assert.Throws<LimitExceededException>(() => huge.Section(int.MaxValue / 4, int.MaxValue / 4));
        Assert.Throws<LimitExceededException>(() => FiniteQtMatrix.Leading(Random.Qt<T>(1, 1, limit: 2), Billion, 5));
        Assert.Throws<OverflowException>(() => _ = (Number(1e200) * huge) * (Number(1e200) * huge));
    }
}
