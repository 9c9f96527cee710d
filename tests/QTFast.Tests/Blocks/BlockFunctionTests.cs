using QTFast.Kernels;
using QTFast.Tests.Oracles;
using static QTFast.Tests.Oracles.BlockSamples;

namespace QTFast.Tests.Blocks;

internal sealed class BlockFunctionTests<T>(string backend) : BlockFixture<T>(backend) where T : unmanaged, INumberBase<T>
{
    [Test]
    public void A_regrouped_matrix_has_the_same_functions([Values(2, 45)] int band, [Values(0, 3)] int limit)
    {
        QtMatrix<T> a = On(Random.Qt<T>(band, band + 1, 7, 5, 2, limit)).Plus(1.05);
        T[] coefficients = Random.Vector<T>(6);
        Func<QtMatrix<T>, Solution<T>>[] functions =
        [
            x => MatrixFunctions.Exp(
                x), x => MatrixFunctions.Exp(x.Times(-12)), x => MatrixFunctions.Sqrt(x), x => MatrixFunctions.Log(x),
            x => MatrixFunctions.Power(x, -3), x => MatrixFunctions.Polynomial<T>(x, coefficients),
        ];
        foreach ((int k, var f) in functions.Index())
        {
            QtMatrix<T> expected = f(a).X.Regroup(3);
            Assert.That(Rows.Distance(f(a.Regroup(3)).X, expected), Is.LessThan(2e-11 * Rows.Norm(expected)), $"function {k}");
        }
    }

    [Test]
    public void Functions_of_blocks_that_do_not_commute_undo_each_other([Values(2, 5)] int p)
    {
        QtMatrix<T> a = Sample(p, p).Plus(1.02), root = MatrixFunctions.Sqrt(a).X, log = MatrixFunctions.Log(a).X;
        Assert.That(Rows.Product(root, root, a), Is.LessThan(Tolerance));
        Assert.That(Rows.Distance(MatrixFunctions.Exp(log).X, a), Is.LessThan(1e-11));
        Assert.That(Rows.Distance(MatrixFunctions.Exp(log.Times(0.5)).X, root), Is.LessThan(1e-11));
        Assert.That(Rows.Norm<T>((1, [a, a, a]), (-1, [MatrixFunctions.Power(a, 3).X])), Is.LessThan(1e-11));
        Assert.That(Rows.Norm<T>((2, [a]), (3, [a, a]),
            (-1, [MatrixFunctions.Polynomial<T>(a, [T.Zero, Scalar.From<T>(2), Scalar.From<T>(3)]).X])), Is.LessThan(1e-11));
    }

    [Test]
    public void A_contour_finds_the_edge_state()
    {
        QtMatrix<T> h = On(RiceMele<T>(0.2, 0.5, 1));
        Assert.That(Rows.Distance(MatrixFunctions.Apply(h, Complex.Exp).X, MatrixFunctions.Exp(h).X), Is.LessThan(1e-11));
    }

    [Test]
    public void An_edge_state_on_the_cut_is_refused()
    {
        // The square of the chain has the bands |v + w z|², and the eigenvalue 0.
        QtMatrix<T> h = On(RiceMele<T>(0, 0.5, 1)), square = h * h;
        AssertRefused<NoUniqueSolutionException>(() => MatrixFunctions.Sqrt(square.Plus(-0.1)), "on the branch cut");
        AssertRefused<NoUniqueSolutionException>(() => MatrixFunctions.Log(square), "isolated eigenvalue at 0");
        AssertRefused<NoUniqueSolutionException>(() => MatrixFunctions.Log(h), "branch cut");
        QtMatrix<T> near = square.Plus(1e-4), root = MatrixFunctions.Sqrt(near).X;
        Assert.That(Rows.Product(root, root, near), Is.LessThan(Tolerance));

        // Here the bands lie on the imaginary axis, but for a shift, and the edge state stays at m.
        QtMatrix<T> skew = On(Tridiagonal<T>(new[,] { { 0, -1.0 }, { 0, 0 } }, new[,] { { -0.1, 0.5 }, { -0.5, -0.1 } },
            new[,] { { 0, 0 }, { 1.0, 0 } }));
        AssertRefused<NoUniqueSolutionException>(() => MatrixFunctions.Sqrt(skew), "on the branch cut, at -0.1");
    }

    [Test]
    public void Constant_results_keep_their_shape()
    {
        QtMatrix<T> zero = On(QtMatrix.Zero<T>().Regroup(3)), one = On(Identity(3));
        QtMatrix<T>[] ones =
            [MatrixFunctions.Exp(zero).X, MatrixFunctions.Sqrt(one).X, MatrixFunctions.Power(zero, 0).X, one.Inverse()];
        QtMatrix<T>[] zeros = [MatrixFunctions.Log(one).X, MatrixFunctions.Sqrt(zero).X, MatrixFunctions.Power(zero, 5).X,
            Quadratic.Solve(zero, one, one).X];
        Assert.That(ones.Concat(zeros).Select(x => x.BlockShape), Has.All.EqualTo(one.BlockShape));
        Assert.That(ones.Select(x => Rows.Distance(x, one)).Concat(zeros.Select(Rows.Norm)), Has.All.LessThan(Tolerance));
    }
}
