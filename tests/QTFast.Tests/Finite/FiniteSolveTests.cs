using QTFast.Kernels;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Finite;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class FiniteSolveTests<T> : FiniteFixture<T> where T : unmanaged, INumberBase<T>
{
    [Test]
    public void SolvesAgreeAtEverySize([Values(1, 2, 3, 4, 7, 12, 33, 64, 65, 70, 80, 90, 100, 115, 130, 160)] int n)
    {
        FiniteQtMatrix<T> a = Sample(n, n, shift: 1.5);
        foreach (int width in (int[])[1, 40, n, n + 3, 5 * n])
            AssertSolves(a, Sample(n, width));
        AssertSolves(a, Identity(n));
    }

    [Test]
    public void SlowDecayAndSingularViewsAreSolved([Values(20, 101, 200)] int n)
    {
        FiniteQtMatrix<T>[] matrices =
        [
            Band(n, -1, 2.01, -1), Band(n, -1, 2 + 1e-9, -1), Laplacian(n), Ends(Laplacian(n), 0, -1), Band(n, 1, 0.3, 1),
            Band(n, 0, 1, -1),
            Band(n, 0, 1, 1.05), CyclicShift(n), Sample(n, n, band: n, shift: 0.3), Ends(Band(n, -1, 2.5, -1), -2 + 1e-6, 0),
        ];
        foreach (FiniteQtMatrix<T> a in matrices)
        {
            AssertSolves(a, Sample(n, n));
            AssertSolves(a, Sample(n, 2));
        }
    }

    [Test]
    public void AnInverseOfOrderABillionFollowsItsFormula([Values(Billion, FiniteQtMatrix.MaxSize)] long n)
    {
        // Near either end, the inverse of T(2.5 − z − 1/z) is (2^−|i − j| − 2^−(i + j + 2)) / 1.5.
        FiniteSolution<T> solution = Linear.Inverse(Band(n, -1, 2.5, -1));
        Assert.That((solution.X.TopRank, solution.X.BottomRank, solution.Method), Is.EqualTo((1, 1, "wiener-hopf")));
        foreach ((int i, int j) in ((int, int)[])[(0, 0), (3, 1), (2, 9), (500, 502)])
        {
            T exact = Number((Math.Pow(2, -Math.Abs(i - j)) - Math.Pow(2, -(i + j + 2))) / 1.5);
            AssertClose(solution.X[i, j], exact, 1e-13);
            AssertClose(solution.X[n - 1 - i, n - 1 - j], exact, 1e-13);
        }
    }

    [Test]
    public void HugeSolvesHaveTheCornersOfModerateOnes([Values(-7, 0, 7)] int more)
    {
        (FiniteQtMatrix<T> a, FiniteQtMatrix<T> b) = (Sample(300, 300, shift: 2), Sample(300, 300 + more));
        AssertSameCorners(Resized(a, Billion, Billion).Solve(Resized(b, Billion, Billion + more)), a.Solve(b), 1e-11);
        FiniteQtMatrix<T> vector = Sample(300, 1);
        AssertSameCorners(Resized(a, Billion, Billion).Solve(Resized(vector, Billion, 1)), a.Solve(vector), 1e-11, size: 1);
        AssertSameCorners(a.Solve(Resized(b, 300, Billion)), a.Solve(Resized(b, 300, 700)), 1e-11);
    }

    [Test]
    public void TheLaplacianHasItsGreensFunction([Values(100, 5000)] int n)
    {
        FiniteQtMatrix<T> x = Laplacian(n).Inverse();
        Assert.That(x.TopRank + x.BottomRank, Is.LessThanOrEqualTo(3));
        foreach ((int i, int j) in ((int, int)[])[(0, 0), (0, n - 1), (n / 3, n / 2), (n / 2, n / 2), (n - 1, n - 1)])
            AssertClose(x[i, j], Number((i + 1.0) * (n - j) / (n + 1)), Scalar.Epsilon * n * n * n);
        T[] parabola = Laplacian(n).Solve([.. Enumerable.Repeat(T.One, n)]);
        AssertClose(parabola[n / 2], Number((n / 2 + 1.0) * (n - n / 2) / 2), Scalar.Epsilon * Math.Pow(n, 4) / 8);
        Assert.That(
            Laplacian(n).TwoNormConditionEstimate(),
            Is.EqualTo(Math.Pow(Math.Tan(Math.PI / 2 / (n + 1)), -2)).Within(0.2).Percent);
    }

    [Test]
    public void ADoubleZeroOfTheSymbolKeepsTheRankLow()
    {
        FiniteQtMatrix<T> beam = Laplacian(1000) * Laplacian(1000);
        Assert.That(beam.Inverse().TopRank, Is.LessThanOrEqualTo(6));
    }

    [Test]
    public void TheInverseOfACyclicShiftIsItsTranspose()
    {
        FiniteQtMatrix<T> shift = CyclicShift(5001), inverse = shift.Inverse();
        Assert.That((inverse - shift.Transpose()).InfinityNorm(), Is.LessThan(Tolerance));
        Assert.That(inverse.Coefficients.Length, Is.EqualTo(2));
    }

    [Test]
    public void SymbolsThatFillTheMatrixMultiplyAndDivide()
    {
        FiniteQtMatrix<T> a = Laplacian(300), x = a.Inverse(), square = x * x;
        Assert.That(square.TopRank, Is.LessThan(20));
        Assert.That((square - a.Solve(x)).InfinityNorm(), Is.LessThan(1e-10 * square.InfinityNorm()));
        AssertClose(x.Inverse(), a, 1e-7);
    }

    [Test]
    public void SingularMatricesAreRefused([Values(9, 71, 5001)] int n)
    {
        FiniteQtMatrix<T>[] matrices =
            [Ends(Laplacian(n), -1, -1), Band(n, 1, 0, 1), Band(n, 0, 0, 1), Ends(Identity(n), 0, -1), Sample(n, n).Correction];
        foreach (FiniteQtMatrix<T> a in n < 60 ? matrices : [.. matrices, Ends(Band(n, -1, 2.5, -1), 0, -2)])
        {
            Assert.Throws<NoUniqueSolutionException>(() => a.Inverse());
            Assert.Throws<NoUniqueSolutionException>(() => a.Solve(a), "a right-hand side that is in the range");
        }
    }

    [Test]
    public void ATriangularMatrixIsSolvedEntryByEntry([Values(65, 71, 900)] int n)
    {
        T[] x = Band(n, -1.5, 1, 0).Solve([T.One, .. new T[n - 1]]);
        Assert.That(x[0], Is.EqualTo(T.One));
        AssertClose(x[^1], Number(Math.Pow(1.5, n - 1)), 1e-13 * Math.Pow(1.5, n - 1));
        FiniteQtMatrix<T> a = Band(n, 0, 1, 2), inverse = a.Inverse();
        Assert.That((inverse[0, 0], inverse[1, 0], inverse[0, n - 1]), Is.EqualTo((T.One, T.Zero, Number(Math.Pow(-2, n - 1)))));
        AssertClose(a.Solve(a), Identity(n), 0);
        Assert.Throws<OverflowException>(() => Band(5001, 0, 1, 2).Inverse());
    }

    [Test]
    public void ABadlyScaledMatrixIsNotSingular([Values(30, 5001)] int n)
    {
        // A penalty holds both ends at zero, which leaves a parabola on the other rows.
        T[] x = Ends(Laplacian(n), 1e30, 1e30).Solve([.. Enumerable.Repeat(T.One, n)]);
        AssertClose(x[n / 2], Number(n / 2 * (n - 1.0 - n / 2) / 2), 1e-9 * n * n);
    }

    [Test]
    public void WhatCannotBeHeldIsRefusedByName()
    {
        Assert.That(
            () => Band(Billion, 0.1, 1, 2).Inverse(),
            Throws.TypeOf<NoUniqueSolutionException>().With.Message.Contains("winding"));
        Assert.That(
            () => Band(Billion, 0, 1, 2).Inverse(), Throws.TypeOf<LimitExceededException>().With.Message.Contains("winding"));
        Assert.That(() => Ends(Identity(Billion), 0, -1).Inverse(), Throws.TypeOf<NoUniqueSolutionException>());
        Assert.That(
            () => Band(Billion, 0, 1, -1).Inverse(), Throws.TypeOf<LimitExceededException>().With.Message.Contains("MaxSupport"));
        Assert.That(
            () => Laplacian(Billion).Inverse(), Throws.TypeOf<LimitExceededException>().With.Message.Contains("MaxSupport"));
        QtContext tight = QtContext.Default with { Limits = new() { MaxSupport = 1000 } };
        Assert.Throws<LimitExceededException>(() => Laplacian(5000).WithContext(tight).Inverse());
        Assert.Throws<OperationCanceledException>(() => Laplacian(5000).Inverse(new(canceled: true)));
    }

    [Test]
    public void AToleranceOutOfReachIsReported([Values(30, 1000)] int n)
    {
        FiniteQtMatrix<T> a = Sample(n, n, shift: 2).WithContext(QtContext.Default with { Tolerance = 1e-19 });
        Assert.That(Assert.Throws<FiniteNotConvergedException<T>>(() => a.Inverse()).Best.Residual, Is.InRange(1e-19, 1e-14));
    }

    [Test]
    public void ScalingChangesNothing([Values(1e-150, 1e150)] double scale, [Values(20, 200)] int n)
    {
        foreach (FiniteQtMatrix<T> a in (FiniteQtMatrix<T>[])[Laplacian(n), Sample(n, n, shift: 2)])
            AssertClose(Number(scale) * (Number(scale) * a).Inverse(), a.Inverse(), 1e-10 * a.Inverse().InfinityNorm());
    }

    [Test]
    public void EveryBackEndSolvesByEveryRoute(
        [ValueSource(typeof(TestBackends), nameof(TestBackends.Names))] string backend)
    {
        QtContext context = Samples.On(backend) with { Threads = 2 };
        foreach (FiniteQtMatrix<T> a in (FiniteQtMatrix<T>[])[Laplacian(9), Laplacian(97), Sample(97, 97, shift: 3)])
            AssertSolves(a.WithContext(context), Sample(a.Rows, a.Rows));
    }

    [Test]
    public void ThreadsMayShareAMatrix()
    {
        FiniteQtMatrix<T> a = Laplacian(150);
        T[,] serial = a.Inverse().ToDense();
        Parallel.For(0, 8, _ => Assert.That(a.Inverse().ToDense().Cast<T>().SequenceEqual(serial.Cast<T>())));
    }

    private static void AssertSolves(FiniteQtMatrix<T> a, FiniteQtMatrix<T> b)
    {
        (FiniteSolution<T> left, FiniteSolution<T> right) = (Linear.Solve(a, b), Linear.SolveRight(a, b.Transpose()));
        (Plain<T> plain, Plain<T> c, Plain<T> x, Plain<T> y) = (a, b, left.X, right.X);
        AssertClose(plain * x, c, (left.Residual + 1e-15) * (plain.Norm * x.Norm + c.Norm) * 2, left.Method);
        AssertClose(plain * x, c, Tolerance * (plain.Norm * x.Norm + c.Norm), left.Method);
        AssertClose((plain.Transposed * y.Transposed).Transposed, c.Transposed,
            Tolerance * (plain.Norm * y.Norm + c.Transposed.Norm), right.Method);
    }
}
