using QTFast.Spectra.Hermitian;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Lattices;

public sealed class FrontalLdlTests
{
    /// <summary>With a zero diagonal no first pivot serves, and with a tiny band all wait for the border.</summary>
    [Test]
    public void The_inertia_and_the_solutions_are_those_of_the_dense_matrix(
        [Values(0, 1, 5)] int w, [Values(0, 3)] int k, [Values(1, 0)] double diagonal, [Values(1, 1e-7)] double size)
    {
        const int M = 80;
        using var scratch = Workspace.Open();
        var random = new Random(w + k);
        var engine = new Engine(QtContext.Default);
        double shift = 1e-2 * size;
        Mat<Complex> band = scratch.Zeros<Complex>(w + 1, M), dense = scratch.Zeros<Complex>(M + k, M + k);
        Complex[,] entries = random.Dense<Complex>(M + k, M + k);
        for (int j = 0; j < M + k; j++)
        {
            for (int i = j < M ? Math.Max(j - w, 0) : 0; i < Math.Min(j, M); i++)
                (dense[i, j], dense[j, i]) =
                    ((j < M ? size : 1) * entries[i, j], (j < M ? size : 1) * Complex.Conjugate(entries[i, j]));
            dense[j, j] = (j < M ? diagonal * size : 1) * entries[j, j].Real;
            for (int i = Math.Max(j - w, 0); i <= j && j < M; i++)
                band[w - j + i, j] = dense[i, j];
        }
        double[] corner = [.. Enumerable.Range(M, k).Select(i => dense[i, i].Real)], values = new double[M + k];
        var factors = new FrontalLdl(engine, band, shift, dense.Slice(0, M, M, k), corner, k > 0 ? 1 : size, scratch);

        dense.Slice(0, 0, M, M).Shift(-shift);
        Mat<Complex> x = MatOps.Identity<Complex>(M + k, scratch);
        factors.Solve(x);
        double residual = engine.Product(dense, x, scratch).Shift(-1).OneNorm() / (dense.OneNorm() * x.OneNorm());
        engine.Dense<Complex>().HermitianEigen(dense, values);
        Assert.That(factors.Negative, Is.EqualTo(values.Count(value => value < 0)));
        Assert.That(residual, Is.LessThan(1e-14));
    }
}
