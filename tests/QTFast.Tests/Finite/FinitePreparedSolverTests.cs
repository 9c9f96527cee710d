namespace QTFast.Tests.Finite;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class FinitePreparedSolverTests<T> : FiniteFixture<T> where T : unmanaged, INumberBase<T>
{
    [TestCase(40, 30, "dense")]
    [TestCase(400, 300, "adi")]
    [TestCase(600, 4, "sparse-dense")]
    public void ThreadsShareOneSolver(int m, int n, string method)
    {
        (FiniteQtMatrix<T> a, FiniteQtMatrix<T> b) = (Laplacian(m), Laplacian(n));
        FinitePreparedSolver<T> solver = Sylvester.Prepare(a, b);
        FiniteQtMatrix<T>[] known = [.. Enumerable.Range(0, 6).Select(_ => Sample(m, n, support: m, rank: 1).Correction)];
        FiniteSolution<T>[] found = [.. known.AsParallel().AsOrdered().Select(x => solver.Solve(-(a * x + x * b)))];
        foreach ((FiniteQtMatrix<T> x, FiniteSolution<T> solution) in known.Zip(found))
        {
            Assert.That(solution.Method, Is.EqualTo(method));
            AssertClose(solution.X, x, 1e-9 * x.InfinityNorm());
        }
    }

    [Test]
    public void LyapunovTakesTheAdjoint()
    {
        (FiniteQtMatrix<T> a, FiniteQtMatrix<T> x) = (Sample(150, 150, shift: 2), Sample(150, 150));
        AssertClose(Lyapunov.Prepare(a).Solve(-(a * x + x * a.ConjugateTranspose())).X, x, 1e-10);
    }

    [Test]
    public void AnOrderOfABillionIsPrepared()
    {
        // A X + X A = 2 I has X = A⁻¹, whose last entry is 1/2.
        FinitePreparedSolver<T> solver = Lyapunov.Prepare(Band(Billion, -1, 2.5, -1));
        AssertClose(solver.Solve(Number(-2) * Identity(Billion)).X[Billion - 1, Billion - 1], Number(0.5), 1e-11);
    }

    [Test]
    public void ASingularEquationIsRefusedAtOnce([Values(5, 300)] int n)
    {
        Assert.Throws<NoUniqueSolutionException>(() => Lyapunov.Prepare(Ends(Laplacian(n), -1, -1)));
        Assert.Throws<NoUniqueSolutionException>(() => Stein.Prepare(Identity(n), -Identity(n)));
    }

    [Test]
    public void AConstantTermMustFit() =>
        Assert.Throws<ArgumentException>(() => Sylvester.Prepare(Laplacian(5), Laplacian(7)).Solve(Sample(7, 5)));
}
