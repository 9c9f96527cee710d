using QTFast.Kernels;

namespace QTFast.Tests.Finite;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class FiniteArithmeticTests<T> : FiniteFixture<T> where T : unmanaged, INumberBase<T>
{
    [Test]
    public void ProductsAgreeAtEveryShape()
    {
        int[] sizes = [1, 2, 3, 4, 7, 10, 13, 19, 45];
        foreach ((int m, int k, int n) in sizes.SelectMany(m => sizes.SelectMany(k => sizes.Select(n => (m, k, n)))))
            AssertProduct(Sample(m, k, band: Random.Next(1, 8), rank: Random.Next(3)),
                Sample(k, n, band: Random.Next(1, 8), rank: Random.Next(3)));
    }

    [Test]
    public void SumsAndProductsAgreeAsTheCornersMeet([Range(1, 24)] int n)
    {
        (FiniteQtMatrix<T> a, FiniteQtMatrix<T> b) = (Sample(n, n), Sample(n, n, support: 8));
        AssertProduct(a, b);
        double bound = Tolerance * (a.InfinityNorm() + b.InfinityNorm());
        AssertClose(a + b, (Plain<T>)a + b, bound);
        AssertClose(a - b, (Plain<T>)a - b, bound);
        AssertClose(a.Compress(CompressionMethod.Svd), a, bound);
        AssertClose(-a / Number(4), -0.25 * (Plain<T>)a, bound);
        Assert.That(
            (a + b).BottomRank, n < 16 ? Is.Zero : n > 18 ? Is.EqualTo(4) : Is.AnyOf(0, 4), "corners merge only if they overlap");
        Assert.That((a - a).InfinityNorm(), Is.Zero);
    }

    [TestCase(100, 100, 100, 100)]
    [TestCase(110, 80, 95, 200)]
    [TestCase(200, 210, 190, 90)]
    public void LongSymbolsMultiply(int m, int k, int n, int band) => AssertProduct(Sample(m, k, band), Sample(k, n, band));

    [TestCase(0, 0)]
    [TestCase(3, -2)]
    [TestCase(-20, 15)]
    public void TheCostDoesNotFollowTheSize(int moreRows, int moreColumns)
    {
        (FiniteQtMatrix<T> a, FiniteQtMatrix<T> b) = (Sample(200 + moreRows, 200), Sample(200, 200 + moreColumns));
        foreach (long n in (long[])[Billion, FiniteQtMatrix.MaxSize - 20])
            AssertSameCorners(Resized(a, n + moreRows, n) * Resized(b, n, n + moreColumns), a * b, 1e-14);
        AssertProduct(a, b);
    }

    [Test]
    public void VectorsOfABillionEntriesMultiply()
    {
        (FiniteQtMatrix<T> a, FiniteQtMatrix<T> x) = (Sample(60, 60), Sample(60, 2));
        (FiniteQtMatrix<T> hugeA, FiniteQtMatrix<T> hugeX) = (Resized(a, Billion, Billion), Resized(x, Billion, 2));
        FiniteQtMatrix<T> form = hugeX.ConjugateTranspose() * (hugeA * hugeX);
        AssertClose(form, ((Plain<T>)x).Adjoint * a * x, 1e-13);

        FiniteQtMatrix<T> head = hugeX.WithBottom(new T[0, 0]), outer = head * head.Transpose();
        Plain<T> plain = x.WithBottom(new T[0, 0]);
        AssertClose(Plain<T>.Of(outer.Section(60, 60)), plain * plain.Transposed, 1e-13);
        Assert.That(() => hugeX * hugeX.Transpose(),
            Throws.TypeOf<LimitExceededException>().With.Message.Contains("far from both corners"));
    }

    [Test]
    public void ABandThatStopsInTheMiddleIsRefused()
    {
        FiniteQtMatrix<T> tall = Sample(Billion, Billion / 2, rank: 0);
        Assert.Throws<LimitExceededException>(() => _ = tall * tall.Transpose());
        Assert.That((tall.Transpose() * tall).BottomRank, Is.Zero);
    }

    [Test]
    public void PowersOfASmallMatrixKeepTheirDigits()
    {
        // The symbol reaches 4, but no eigenvalue is above 3.
        FiniteQtMatrix<T> x = Laplacian(2);
        Plain<T> plain = x;
        for (int k = 0; k < 8; k++)
            (x, plain) = (x * x, plain * plain);
        AssertClose(x, plain, 1e-12 * plain.Norm);
    }

    [Test]
    public void ACirculantGivenByItsSymbolMultiplies()
    {
        const int n = 20_000;
        var column = new T[n];
        column[^1] = T.One;
        FiniteQtMatrix<T> shift = FiniteQtMatrix.Toeplitz<T>(n, n, column, [T.Zero, T.One]);
        Assert.That((shift * shift.Transpose() - Identity(n)).InfinityNorm(), Is.LessThan(Tolerance));
        Assert.That((shift.Inverse() - CyclicShift(n).Transpose()).FrobeniusNorm(), Is.LessThan(1e-11));
    }

    [Test]
    public void ScalingChangesNothing([Values(1e-150, 1e-12, 1e12, 1e150)] double scale)
    {
        FiniteQtMatrix<T> a = Sample(Billion, Billion), big = Number(scale) * a, square = a * a, scaled = big * big;
        Assert.That((scaled.TopRank, scaled.BottomRank), Is.EqualTo((square.TopRank, square.BottomRank)));
        AssertSameCorners(scaled / Number(scale) / Number(scale), square, 1e-14);
        Assert.That(big.FrobeniusNorm() / scale, Is.EqualTo(a.FrobeniusNorm()).Within(1e-12).Percent);
    }

    [Test]
    public void EmptyDataWorks([Values(1, 9, Billion)] long n)
    {
        FiniteQtMatrix<T> zero = FiniteQtMatrix.Zero<T>(n, n), a = Sample(n, n, shift: 4);
        FiniteQtMatrix<T>[] results =
            [zero * a, a * zero, zero + zero, T.Zero * a, a.Solve(zero), Lyapunov.Solve(a, zero).X, zero.Compress()];
        foreach (FiniteQtMatrix<T> x in results)
            Assert.That(new[] { x.InfinityNorm(), x.FrobeniusNorm(), x.TwoNormEstimate(), Scalar.Abs(x.Trace()) }, Has.All.Zero);
        Assert.That((Identity(n) * a.Correction - a.Correction + zero).InfinityNorm(), Is.LessThan(1e-14));
        Assert.That(zero.TwoNormConditionEstimate(), Is.EqualTo(double.PositiveInfinity));
    }

    [Test]
    public void TheRealPartIsEntryWise()
    {
        FiniteQtMatrix<T> a = Sample(30, 26);
        Plain<double> real = a.ToComplex().RealPart();
        Assert.That((real - Plain<double>.Of(30, 26, (i, j) => Scalar.Real(a[i, j]))).Norm, Is.LessThan(Tolerance));
    }

    private static void AssertProduct(FiniteQtMatrix<T> a, FiniteQtMatrix<T> b)
    {
        (Plain<T> left, Plain<T> right) = (a, b);
        AssertClose(a * b, left * right, Tolerance * left.Norm * right.Norm, $"through {a.Columns}");
    }
}
