using QTFast.Kernels.Tests.Dense;
using QTFast.Spans;
using QTFast.Tests.Finite;

namespace QTFast.Tests.Spans;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class FiniteQtFactorizationTests<T> : FiniteFixture<T> where T : unmanaged, INumberBase<T>
{
    [Test]
    public void EveryTranspositionIsSolvedAtAnyScale(
        [Values] Transposition transposition, [Values(1, 1e-150, 1e150)] double scale)
    {
        foreach (FiniteQtMatrix<T> unit in Matrices())
        {
            FiniteQtMatrix<T> a = Number(scale) * unit;
            Mat<T> b = Random.Mat<T>((int)a.Rows, 3), x = Workspace.Heap.Matrix<T>(b.Rows, 3);
            b.Column(1).Clear();
            Assert.That(QtFactorization.FromMatrix(a).Solve(b, x, transposition), Is.LessThan(1e-14));
            Plain<T> plain = transposition == Transposition.ConjugateTranspose ? a.Conjugate() : a;
            plain = transposition == Transposition.None ? plain : plain.Transposed;
            AssertClose(plain * Plain<T>.Of(x.Rows, 3, (i, j) => x[i, j]), Plain<T>.Of(b.Rows, 3, (i, j) => b[i, j]), 1e-13);
        }
    }

    [Test]
    public void MatricesAreSolvedForToo()
    {
        foreach (FiniteQtMatrix<T> a in Matrices())
        {
            FiniteQtMatrix<T> b = Sample(a.Rows, 40);
            AssertClose((Plain<T>)a * QtFactorization.FromMatrix(a).Solve(b).X, b, 1e-11);
        }
    }

    [Test]
    public void ThreadsMayShareTheFactors()
    {
        foreach (FiniteQtMatrix<T> a in Matrices())
        {
            FiniteQtFactorization<T> shared = QtFactorization.FromMatrix(a);
            T[] b = Random.Vector<T>(shared.Order), serial = Solved(QtFactorization.FromMatrix(a));
            Parallel.For(0, 8, _ => Assert.That(Solved(shared).SequenceEqual(serial)));

            T[] Solved(FiniteQtFactorization<T> factors)
            {
                T[] x = [.. b];
                factors.Solve(new(x, x.Length, 1), new(x, x.Length, 1), Transposition.Transpose);
                return x;
            }
        }
    }

    [Test]
    public void ARepeatedSolveAllocatesNothing()
    {
        foreach (FiniteQtMatrix<T> a in Matrices())
        {
            FiniteQtFactorization<T> factors = QtFactorization.FromMatrix(a);
            Mat<T> b = Random.Mat<T>(factors.Order, 2), x = Random.Mat<T>(factors.Order, 2);
            Assert.That(Naive.AllocatedWhenWarm(() => factors.Solve(b, x)), Is.Zero);
        }
    }

    [Test]
    public void BadArgumentsAreRefusedAndChangeNothing()
    {
        Assert.Throws<ArgumentException>(() => QtFactorization.FromMatrix(Sample(3, 4)));
        Assert.Throws<NoUniqueSolutionException>(() => QtFactorization.FromMatrix(Ends(Laplacian(50), -1, -1)));
        Assert.Throws<NoUniqueSolutionException>(() => QtFactorization.FromMatrix(FiniteQtMatrix.Zero<T>(4, 4)));
        Assert.Throws<LimitExceededException>(() => QtFactorization.FromMatrix(Identity(Billion)));
        Assert.Throws<OperationCanceledException>(() => QtFactorization.FromMatrix(Laplacian(50), new(canceled: true)));

        FiniteQtFactorization<T> factors = QtFactorization.FromMatrix(Band(2000, -2, 1, 0));
        Mat<T> b = Random.Mat<T>(2000, 1), x = Workspace.Heap.Zeros<T>(2000, 1);
        Assert.Throws<OverflowException>(() => factors.Solve(b, x));
        Assert.Throws<ArgumentException>(() => factors.Solve(b.Top(5), x));
        Assert.Throws<ArgumentException>(() => factors.Solve(Identity(5)));
        b[7, 0] = Number(double.NaN);
        Assert.Throws<ArgumentException>(() => factors.Solve(b, x));
        Assert.That(x.FrobeniusNorm(), Is.Zero);
    }

    private FiniteQtMatrix<T>[] Matrices() =>
        [Sample(9, 9, shift: 3), Sample(300, 300, shift: 3), Sample(600, 600, 600, shift: 3)];
}
