namespace QTFast.Tests.Finite;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class FiniteFunctionTests<T> : FiniteFixture<T> where T : unmanaged, INumberBase<T>
{
    [Test]
    public void FunctionsAgreeWithSeries([Values(1, 2, 5, 12, 64, 65, 100, 140)] int n)
    {
        FiniteQtMatrix<T> b = Number(0.5) * Sample(n, n), a = Identity(n) + Number(0.4) * b;
        Plain<T> plain = b, one = Plain<T>.Identity(n), exponential = Series(plain, 24, k => 1 / Factorial(k));
        AssertClose(MatrixFunctions.Exp(b).X, exponential, 2 * Tolerance * exponential.Norm, "exp");
        AssertClose(MatrixFunctions.Apply(b, Complex.Exp).X, exponential, 2 * Tolerance * exponential.Norm, "apply");
        AssertClose(MatrixFunctions.Apply(b, Complex.Exp, Contour.Circle(0, 2)).X, exponential, 2 * Tolerance * exponential.Norm,
            "contour");
        AssertClose(
            MatrixFunctions.Log(a).X, Series(0.4 * plain, 40, k => k == 0 ? 0 : Math.Pow(-1, k + 1) / k), 4 * Tolerance, "log");
        AssertClose(MatrixFunctions.Polynomial(b, [Number(1), Number(-2), Number(3)]).X, one - 2 * plain + 3 * (plain * plain),
            10 * Tolerance);
        AssertClose(MatrixFunctions.Power(b, 5).X, Series(plain, 5, k => k / 5), Tolerance * Math.Pow(plain.Norm, 5), "power");
        AssertClose(a * (a * (Plain<T>)MatrixFunctions.Power(a, -2).X), one, 10 * Tolerance, "negative power");
        Plain<T> root = MatrixFunctions.Sqrt(a).X;
        AssertClose(root * root, a, Tolerance * root.Norm * root.Norm, "sqrt");
        Assert.That((root - one).Norm, Is.LessThan(0.5), "the principal root");
    }

    [Test]
    public void AnInfiniteResultPastTheLimitsLeavesTheOtherRoutesOpen([Values(2.0001, 2.0000001)] double diagonal)
    {
        // The symbol of the infinite root has thousands of coefficients, and the finite root at most 199.
        QtContext limited = QtContext.Default with { Limits = new() { MaxSymbolLength = 256 } };
        FiniteQtMatrix<T> a = Band(100, -1, diagonal, -1).WithContext(limited);
        Plain<T> root = MatrixFunctions.Sqrt(a).X;
        AssertClose(root * root, a, Tolerance * root.Norm * root.Norm, "sqrt");
    }

    [Test]
    public void HugeFunctionsHaveTheCornersOfModerateOnes([Values(0, 2)] int rank)
    {
        FiniteQtMatrix<T> a = Sample(110, 110, shift: 3, rank: rank), huge = Resized(a, Billion, Billion);
        Func<FiniteQtMatrix<T>, FiniteSolution<T>>[] functions =
        [
            x => MatrixFunctions.Exp(x), x =>
                MatrixFunctions.Sqrt(x), x => MatrixFunctions.Log(x), x => MatrixFunctions.Power(x, -3),
            x => MatrixFunctions.Polynomial(x, [T.One, T.One, T.One, T.One]), x => MatrixFunctions.Apply(x, Complex.Sin),
        ];
        foreach (Func<FiniteQtMatrix<T>, FiniteSolution<T>> f in functions)
            AssertSameCorners(f(huge).X, f(a).X, 4 * Tolerance * f(a).X.InfinityNorm(), size: 20);
    }

    [Test]
    public void TheHeatKernelOfOrderABillionFollowsTheMethodOfImages()
    {
        FiniteQtMatrix<T> x = MatrixFunctions.Exp(Band(Billion, 1, 0, 1)).X;
        foreach ((int i, int j) in ((int, int)[])[(0, 0), (2, 5), (400, 401)])
            AssertClose(x[Billion - 1 - i, Billion - 1 - j], Number(Bessel(j - i) - Bessel(i + j + 2)), 1e-12);

        static double Bessel(int order) => Enumerable.Range(0, 20).Sum(k => 1 / Factorial(k) / Factorial(k + order));
    }

    [Test]
    public void FunctionsOfTheLaplacianFollowItsSineSeries([Values(10, 100, 2001)] int n)
    {
        FiniteQtMatrix<T> a = Laplacian(n);
        double time = 0.02 * n * n;
        AssertSineSeries(MatrixFunctions.Sqrt(a).X, Math.Sqrt, 1e-11);
        AssertSineSeries(MatrixFunctions.Log(a).X, Math.Log, 1e-11 + 1e-17 * n * n);
        AssertSineSeries(MatrixFunctions.Exp(Number(-time) * a).X, x => Math.Exp(-time * x), 1e-11);

        void AssertSineSeries(FiniteQtMatrix<T> x, Func<double, double> f, double bound)
        {
            foreach ((int i, int j) in ((int, int)[])[(0, 0), (1, n - 1), (n / 2, n / 3), (n - 2, n - 1)])
            {
                double exact = Enumerable.Range(1, n).Select(k => Math.PI * k / (n + 1))
                    .Sum(
                        angle => f(Math.Pow(2 * Math.Sin(angle / 2), 2)) * Math.Sin((i + 1) * angle) * Math.Sin((j + 1) * angle));
                AssertClose(x[i, j], Number(2 * exact / (n + 1)), bound);
            }
        }
    }

    [Test]
    public void ResultsFarFromThoseOfTheInfiniteMatrixKeepTheirDigits([Values(8, 80)] int n)
    {
        // The infinite exponentials overflow, or have norm 1; the powers of the infinite shift never vanish.
        double corner = Math.Pow(800, n - 1) / Factorial(n - 1);
        AssertClose(MatrixFunctions.Exp(Band(n, 0, 0, 800)).X[0, n - 1], Number(corner), 1e-10 * corner);
        double rate = 4 * Math.Pow(Math.Sin(Math.PI / 2 / (n + 1)), 2);
        Assert.That(MatrixFunctions.Exp(Number(-50 / rate) * Laplacian(n)).X.FrobeniusNorm(),
            Is.EqualTo(Math.Exp(-50)).Within(1e-7).Percent);
        Assert.That(MatrixFunctions.Power(Band(n, 0, 0, 1), n).X.InfinityNorm(), Is.LessThan(1e-14));
        Assert.That((MatrixFunctions.Power(CyclicShift(n), n).X - Identity(n)).InfinityNorm(), Is.LessThan(Tolerance));
    }

    [Test]
    public void AContourNeedNotMeetTheRealAxis()
    {
        Contour both = Contour.Circle(Complex.ImaginaryOne, 0.5).And(Contour.Circle(-Complex.ImaginaryOne, 0.5));
        AssertClose(MatrixFunctions.Apply(Band(2, -1, 0, 1), z => 1 / z, both).X, Band(2, 1, 0, -1), Tolerance);
        Assert.That(() => MatrixFunctions.Apply(Band(2, -3, 0, 3), z => 1 / z, both),
            Throws.ArgumentException.With.Message.Contains("contour"));
    }

    [Test]
    public void ASpectrumOnTheCutIsRefusedByName([Values(6, 90, 1500, Billion)] long n)
    {
        FiniteQtMatrix<T>[] matrices = [Band(n, 1, 0.1, 1), Ends(Band(n, -1, 3, -1), 0, -5)];
        foreach (FiniteQtMatrix<T> a in matrices)
        {
            Assert.That(
                () => MatrixFunctions.Sqrt(a), Throws.TypeOf<NoUniqueSolutionException>().With.Message.Contains("branch cut"));
        }

        // A semidefinite matrix has a root, but no logarithm.
        foreach (FiniteQtMatrix<T> a in matrices.Append(Ends(Laplacian(n), -1, -1)))
        {
            Assert.That(
                () => MatrixFunctions.Log(a), Throws.TypeOf<NoUniqueSolutionException>().With.Message.Contains("branch cut"));
        }
    }

    [Test]
    public void ASpectrumAlongTheCutIsTurnedAwayFromIt([Values(40, 100)] int n, [Values(1, -1)] int side)
    {
        // Just above or below the cut, √(−λ) is ± i √λ.
        FiniteQtMatrix<Complex> a = Band(n, -1, 4, -1).ToComplex();
        Complex turn = Complex.FromPolarCoordinates(1, side * (Math.PI - 1e-6));
        Assert.That((MatrixFunctions.Sqrt(turn * a).X - Complex.Sqrt(turn) * MatrixFunctions.Sqrt(a).X).InfinityNorm(),
            Is.LessThan(8 * Tolerance));
    }

    [Test]
    public void AnExponentialThatCrossesTheMatrixManyTimesIsDense()
    {
        FiniteSolution<T> rotation = MatrixFunctions.Exp(Band(70, -300, 0, 300));
        Plain<T> x = rotation.X;
        Assert.That(rotation.Method, Is.EqualTo("dense"));
        AssertClose(x * x.Transposed, Plain<T>.Identity(70), 1e-10);
    }

    [Test]
    public void AResultTooLargeToStoreIsNotBlamedOnTheSpectrum()
    {
        // The first is semidefinite. The symbol of the second winds round 0, but its eigenvalues are positive.
        Assert.Throws<LimitExceededException>(() => MatrixFunctions.Sqrt(Ends(Laplacian(Billion), -1, -1)));
        Assert.Throws<LimitExceededException>(() => MatrixFunctions.Log(Band(Billion, 0.01, 1, 1.5)));
    }

    [Test]
    public void EmptyAndScaledDataWork([Values(3, 70, Billion)] long n)
    {
        FiniteQtMatrix<T> zero = FiniteQtMatrix.Zero<T>(n, n), a = Band(n, -1, 4, -1);
        Assert.That((MatrixFunctions.Exp(zero).X - Identity(n)).InfinityNorm(), Is.Zero);
        Assert.That(MatrixFunctions.Sqrt(zero).X.InfinityNorm() + MatrixFunctions.Log(Identity(n)).X.InfinityNorm(), Is.Zero);
        Assert.That(
            MatrixFunctions.Polynomial(a, []).X.InfinityNorm() + MatrixFunctions.Power(zero, 4).X.InfinityNorm(), Is.Zero);
        foreach (double scale in (double[])[1e-150, 1e150])
            AssertSameCorners(MatrixFunctions.Sqrt(Number(scale) * a).X / Number(Math.Sqrt(scale)), MatrixFunctions.Sqrt(a).X,
                4 * Tolerance, size: 3);
        Assert.Throws<OverflowException>(() => MatrixFunctions.Exp(Number(1000) * a));
        Assert.That(() => MatrixFunctions.Exp(Sample(3, 4)), Throws.ArgumentException.With.Message.Contains("square"));
    }

    private static double Factorial(int n) => Enumerable.Range(1, n).Aggregate(1.0, (product, k) => product * k);

    /// <summary>Horner's rule, with the banded matrix on the left, where the plain product skips its zeros.</summary>
    private static Plain<T> Series(Plain<T> a, int degree, Func<int, double> coefficient) =>
        Enumerable.Range(0, degree + 1).Reverse()
        .Aggregate(new Plain<T>(a.Rows, a.Rows), (sum, k) => a * sum + coefficient(k) * Plain<T>.Identity(a.Rows));
}
