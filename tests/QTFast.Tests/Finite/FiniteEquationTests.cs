using QTFast.Files;
using QTFast.Kernels;

namespace QTFast.Tests.Finite;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class FiniteEquationTests<T> : FiniteFixture<T> where T : unmanaged, INumberBase<T>
{
    [TestCase(1, 1)]
    [TestCase(2, 5)]
    [TestCase(13, 9)]
    [TestCase(64, 64)]
    [TestCase(65, 65)]
    [TestCase(3, 200)]
    [TestCase(300, 40)]
    [TestCase(90, 110)]
    [TestCase(70, 400)]
    [TestCase(230, 200)]
    public void EquationsAgreeWithDenseAlgebra(int m, int n)
    {
        FiniteQtMatrix<T> c = Sample(m, n);
        AssertSylvester(Sample(m, m, shift: 1.5), Sample(n, n, shift: 1), c);
        AssertStein(Number(0.7) * Sample(m, m), Number(0.7) * Sample(n, n), c);
    }

    [Test]
    public void LyapunovTakesTheAdjoint([Values(10, 150)] int n)
    {
        (FiniteQtMatrix<T> a, FiniteQtMatrix<T> c) = (Sample(n, n, shift: 1.5), Sample(n, n));
        (Plain<T> plain, Plain<T> x) = (a, Lyapunov.Solve(a, c).X);
        AssertClose(plain * x + x * plain.Adjoint, -1 * (Plain<T>)c, Tolerance * (2 * plain.Norm * x.Norm + c.InfinityNorm()));
    }

    [TestCase(30, 30)]
    [TestCase(150, 150)]
    [TestCase(160, 101)]
    [TestCase(200, 4)]
    public void SingularViewsAreSolved(int m, int n)
    {
        AssertSylvester(Laplacian(m), Laplacian(n), Sample(m, n));
        AssertSylvester(Band(m, -1.5, 2, -0.5), Ends(Laplacian(n), -1, 0), Sample(m, n).Correction);
        AssertStein(Band(m, 0.5, 0, 0.5), Band(n, -0.25, -0.5, -0.25), Sample(m, n));
    }

    [Test]
    public void SpectraThatInterlaceAreSolved() => AssertSylvester(Band(70, 1, 0, 1), Band(72, 1, 0, 1), Sample(70, 72));

    /// <summary>X is minus the inverse of I − 100 S, for the shift S.</summary>
    [Test]
    public void ASolutionIsFoundUntilItOverflows()
    {
        Assert.That(Scalar.Abs(Solve(150)[149, 0]), Is.EqualTo(1e298).Within(1e-10).Percent);
        Assert.Throws<OverflowException>(() => Solve(156));
        Assert.Throws<OverflowException>(() => Solve(300));

        FiniteQtMatrix<T> Solve(int n) => Sylvester.Solve(Band(n, -100, 0.5, 0), Band(n, 0, 0.5, 0), Band(n, 0, 1, 0)).X;
    }

    [Test]
    public void AFullSymbolIsSolvedByAdi()
    {
        const int n = 3000;
        FiniteQtMatrix<T> a = Grunwald(n), b = Laplacian(n);
        FiniteQtMatrix<T> exact = Sample(n, n, support: n, rank: 1).Correction;
        FiniteSolution<T> solution = Sylvester.Solve(a, b, -(a * exact + exact * b));
        Assert.That(solution.Method, Is.EqualTo("adi"));
        Assert.That((solution.X - exact).FrobeniusNorm(), Is.LessThan(1e-9 * exact.FrobeniusNorm()));
    }

    [Test]
    public void TheStateOfALongDelayLineIsSolvedByDoubling()
    {
        // X = S X Sᵀ + e₃₀ e₃₀ᵀ, for the shift S, has ones on its diagonal down to there.
        const int n = 100_000;
        var impulse = new T[30, 1];
        impulse[29, 0] = T.One;
        FiniteQtMatrix<T> shift = Band(n, 0, 0, 1), noise = FiniteQtMatrix.FromFactors(n, n, impulse, impulse);
        FiniteSolution<T> solution = Stein.Solve(-shift, shift.Transpose(), -noise);
        Assert.That(solution.Method, Is.EqualTo("doubling"));
        AssertClose(
            Plain<T>.Of(solution.X.Section(40, 40)), Plain<T>.Of(40, 40, (i, j) => i == j && i < 30 ? T.One : T.Zero), 1e-13);
    }

    [Test]
    public void ADenseSolutionAboveMaxRankCanBeSavedAndUsed()
    {
        // X = S X Sᵀ + I, for the shift S, is diag(n, …, 1).
        const int n = 150;
        QtContext narrow = QtContext.Default with { Limits = new() { MaxRank = 100 } };
        FiniteQtMatrix<T> shift = Band(n, 0, 0, 1).WithContext(narrow);
        using var stream = new MemoryStream();
        QtFile.Save(Stein.Solve(-shift, shift.Transpose(), -Identity(n).WithContext(narrow)).X, stream, QtFileFormat.Npz);
        stream.Position = 0;
        FiniteQtMatrix<T> x = QtFile.LoadFinite<T>(stream, narrow);
        AssertClose(x + x * x, Plain<T>.Of(n, n, (i, j) => Number(i == j ? (n - i) * (n - i + 1) : 0)), Tolerance * n * n);
    }

    [Test]
    public void AnIterationThatStopsAtRoundingLosesNoDigits([Values] bool stein)
    {
        // X is a parabola times itself, and C is exact in integers. The condition number is 6·10⁶, or twice that.
        const int n = 4000;
        T[,] parabola = Plain<T>.Of(n, 1, (i, _) => Number((i + 1.0) * (n - i))).ToArray();
        double left = stein ? 0.5 : 2, both = stein ? -0.25 : 0;
        T[,] u = Plain<T>.Of(n, 2, (i, k) => k == 0 ? parabola[i, 0] : T.One).ToArray();
        T[,] v = Plain<T>.Of(n, 2, (i, k) => Number(-left) * u[i, 1 - k] - Number(k * both)).ToArray();
        FiniteQtMatrix<T> c = FiniteQtMatrix.FromFactors(n, n, u, v), heat = Band(n, 0.25, 0.5, 0.25);
        FiniteSolution<T> solution = stein ? Stein.Solve(-heat, heat, c) : Lyapunov.Solve(Laplacian(n), c);
        FiniteQtMatrix<T> exact = FiniteQtMatrix.FromFactors(n, n, parabola, parabola);
        Assert.That(solution.Method, Is.EqualTo("adi"));
        Assert.That((solution.X - exact).InfinityNorm(), Is.LessThan(3e-10 * exact.InfinityNorm()));
    }

    [TestCase(-1.5, 2, -0.5)]
    [TestCase(0, 1, -1)]
    public void AStrongDriftTakesFewerStepsThanItHasRows(double below, double centre, double above)
    {
        const int n = 1200;
        FiniteQtMatrix<T> a = Band(n, below, centre, above), exact = Sample(n, n, support: n, rank: 1).Correction;
        FiniteSolution<T> solution = Lyapunov.Solve(a, -(a * exact + exact * a.Transpose()));
        Assert.That(solution.Method, Is.EqualTo("adi"));
        Assert.That(solution.Iterations, Is.LessThan(n / 2));
        Assert.That((solution.X - exact).FrobeniusNorm(), Is.LessThan(1e-11 * exact.FrobeniusNorm()));
    }

    [Test]
    public void PoissonsEquationOfOrder5000IsSolved()
    {
        // The solution is a product of two sines, which the operator nearly annihilates, and one entry that is not smooth.
        const int m = 5000, n = 3000;
        T[,] u = Sine(m, 3), v = Sine(n, 1);
        FiniteQtMatrix<T> a = Laplacian(m), b = Laplacian(n);
        FiniteQtMatrix<T> exact = FiniteQtMatrix.FromFactors(m, n, u, v).WithBottom(new[,] { { T.One } });
        FiniteSolution<T> solution = Sylvester.Solve(a, b, -(a * exact + exact * b));
        Assert.That((solution.X - exact).FrobeniusNorm(), Is.LessThan(1e-6 * exact.FrobeniusNorm()));

        static T[,] Sine(int order, int waves) =>
            Plain<T>.Of(order, 1, (i, _) => Number(Math.Sin(Math.PI * waves * (i + 1) / (order + 1)))).ToArray();
    }

    [TestCase(0, true)]
    [TestCase(9, true)]
    [TestCase(-Billion / 2, false)]
    public void HugeEquationsHaveTheCornersOfModerateOnes(long moreColumns, bool toeplitz)
    {
        (int m, int n) = (300, toeplitz ? 300 + (int)moreColumns : 280);
        (FiniteQtMatrix<T> a, FiniteQtMatrix<T> b, FiniteQtMatrix<T> c) =
            (Sample(m, m, shift: 2), Sample(n, n, shift: 2), Sample(m, n));
        c = toeplitz ? c : c.Correction;
        (long rows, long columns) = (Billion, Billion + moreColumns);
        FiniteSolution<T> huge = Sylvester.Solve(Resized(a, rows, rows), Resized(b, columns, columns), Resized(c, rows, columns));
        AssertSameCorners(huge.X, AssertSylvester(a, b, c), 1e-11);
    }

    [Test]
    public void AHugeMatrixAndASmallOneMakeAnEquation()
    {
        (FiniteQtMatrix<T> a, FiniteQtMatrix<T> b, FiniteQtMatrix<T> c) =
            (Sample(300, 300, shift: 3), Laplacian(5), Sample(300, 5));
        AssertSameCorners(
            Sylvester.Solve(Resized(a, Billion, Billion), b, Resized(c, Billion, 5)).X, AssertSylvester(a, b, c), 1e-11, size: 5);
    }

    [Test]
    public void AnExactSolutionOfOrderABillionIsFound([Values(SolverMethod.Adi, SolverMethod.Galerkin)] SolverMethod method)
    {
        // A X + X A = 2 I has X = A⁻¹, whose last entry is 1/2.
        FiniteQtMatrix<T> a = Band(Billion, -1, 2.5, -1);
        FiniteSolution<T> solution = Sylvester.Solve(a, a, Number(-2) * Identity(Billion), new() { Method = method });
        Assert.That(solution.Method, Is.EqualTo(method.ToString()).IgnoreCase);
        AssertClose(solution.X[Billion - 1, Billion - 1], Number(0.5), 1e-11);
        AssertClose(solution.X[Billion / 2, Billion / 2 + 1], Number(1.0 / 3), 1e-11);
    }

    [Test]
    public void SingularEquationsAreRefused([Values(5, 80, Billion)] long n)
    {
        FiniteQtMatrix<T> one = Identity(n), corner = Ends(FiniteQtMatrix.Zero<T>(n, n), 1, 0);
        Assert.Throws<NoUniqueSolutionException>(() => Sylvester.Solve(one, -one, corner));
        Assert.Throws<NoUniqueSolutionException>(() => Sylvester.Solve(Ends(one, 0, -2), one, corner));
        Assert.Throws<NoUniqueSolutionException>(() => Stein.Solve(one, -one, corner));
        Assert.That(() => Sylvester.Solve(Band(n, 1, 0, 1), one, one),
            n < Billion ? Throws.TypeOf<NoUniqueSolutionException>() : Throws.InstanceOf<QtException>());
        FiniteQtMatrix<T> neumann = Ends(Laplacian(n), -1, -1);
        Assert.That(() => Lyapunov.Solve(neumann, neumann), Throws.InstanceOf<QtException>());
    }

    [Test]
    public void TheCapOnIterationsHolds()
    {
        FiniteQtMatrix<T> a = Band(Billion, -1, 2.001, -1);
        var options = new SolverOptions { Context = QtContext.Default with { Limits = new() { MaxIterations = 2 } } };
        var failure = Assert.Throws<FiniteNotConvergedException<T>>(() => Lyapunov.Solve(a, Sample(Billion, Billion), options));
        Assert.That(failure.Message, Does.Contain("MaxIterations"));
        Assert.That(failure.Best.Iterations, Is.EqualTo(2));
    }

    [Test]
    public void ScalingChangesNothing([Values(1e-150, 1e150)] double scale, [Values(20, 100)] int n)
    {
        FiniteQtMatrix<T> a = Number(scale) * Laplacian(n);
        AssertSylvester(a, a, Sample(n, n));
        AssertStein(Number(scale / 2) * Sample(n, n), Number(0.5 / scale) * Sample(n, n), Sample(n, n));
    }

    [Test]
    public void EitherTermOfASteinEquationMayDwarfTheOther([Values(1e-100, 1e20, 1e100)] double scale) =>
        AssertStein(Band(5, 1, 3, 0), Number(scale) * Band(5, 0.1, 1, 0), Sample(5, 5));

    private static FiniteQtMatrix<T> AssertSylvester(FiniteQtMatrix<T> a, FiniteQtMatrix<T> b, FiniteQtMatrix<T> c)
    {
        FiniteSolution<T> solution = Sylvester.Solve(a, b, c);
        (Plain<T> left, Plain<T> right, Plain<T> constant, Plain<T> x) = (a, b, c, solution.X);
        double scale = (left.Norm + right.Norm) * x.Norm + constant.Norm;
        AssertClose(left * x + (right.Transposed * x.Transposed).Transposed, -1 * constant, Tolerance * scale, solution.Method);
        return solution.X;
    }

    private static void AssertStein(FiniteQtMatrix<T> m, FiniteQtMatrix<T> n, FiniteQtMatrix<T> c)
    {
        FiniteSolution<T> solution = Stein.Solve(m, n, c);
        (Plain<T> left, Plain<T> right, Plain<T> constant, Plain<T> x) = (m, n, c, solution.X);
        double scale = (left.Norm * right.Norm + 1) * x.Norm + constant.Norm;
        AssertClose(left * (right.Transposed * x.Transposed).Transposed + x, -1 * constant, Tolerance * scale, solution.Method);
    }
}
