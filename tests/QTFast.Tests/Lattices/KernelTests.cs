using QTFast.Kernels;
using QTFast.Spectra;
using QTFast.Tests.Blocks;
using QTFast.Tests.Oracles;
using QTFast.Tests.Spectra;

namespace QTFast.Tests.Lattices;

internal sealed class KernelTests<T>(string backend) : BlockFixture<T>(backend) where T : unmanaged, INumberBase<T>
{
    /// <summary>Hatano and Nelson's chain. Inside its ellipse, the winding number is 1.</summary>
    private static QtMatrix<T> Chain => QtMatrix.Toeplitz([T.Zero, Scalar.From<T>(0.25)], [T.Zero, T.One]);

    [Test]
    public void The_kernel_has_the_dimension_of_a_positive_winding_number([Values(1, 2, 3)] int p, [Values(1, 2)] int power)
    {
        QtMatrix<T> a = (power == 1 ? Chain : Chain * Chain) + Random.Qt<T>(0, 0, 5, 5, 2).Correction;
        a = On(p == 1 ? a : Random.Mixed(a.Regroup(p)));
        foreach (Complex point in (Complex[])[0.1, new(0.05, 0.2)])
        {
            Eigenvalue kernel = Spectrum.Kernel(a, point)!;
            Assert.That((kernel.GeometricMultiplicity, kernel.WindingNumber), Is.EqualTo((power, power)));
            Lattice.Hold(a, [kernel]);
            Assert.That(Spectrum.Kernel(a.ConjugateTranspose(), Complex.Conjugate(point)), Is.Null);
        }
        Complex[] x = Spectrum.Kernel(a, 0.1)!.Vector(30);
        Assert.That(Scalar.IsComplex<T>() || x.All(entry => entry.Imaginary == 0));
    }

    [Test]
    public void Near_gives_a_null_vector_or_says_why_there_is_none([Values(1, 2)] int p)
    {
        QtMatrix<T> a = On(Chain.Regroup(p));
        Eigenvalue found = Spectrum.Near(a, 0, out string? warning)!;
        Assert.That((found.WindingNumber, warning), Is.EqualTo((1, (string?)null)));
        Assert.That(found.Vector(5).Select(entry => entry.Real), Is.EqualTo(new[] { 1, 0, -0.25, 0, 0.0625 }).Within(1e-14));

        Assert.That(Spectrum.Near(a.Transpose(), 0, out warning), Is.Null);
        Assert.That(warning, Does.Contain("winding number there is -1").And.Contain("adjoint"));
        Assert.That((Spectrum.Near(a, 3, out warning), warning), Is.EqualTo(((Eigenvalue?)null, (string?)null)));
    }

    [Test]
    public void An_eigenvalue_at_a_negative_winding_number_is_found_in_blocks()
    {
        QtMatrix<T> planted = Eigenpairs.Planted(Chain.Transpose(), BlockSamples.As<T>(new[,] { { 0.3, 1 }, { 0, -0.4 } }));
        QtMatrix<T> a = On(Random.Mixed(planted.Regroup(2)));
        Eigenvalue found = Spectrum.Near(a, new(0.27, 0.02))!;
        Assert.That((found.Value.Real, found.Value.Imaginary, found.WindingNumber), Is.EqualTo((0.3, 0.0, -1)).Within(1e-12));
        Lattice.Hold(a, [found, Spectrum.Kernel(a, -0.4)!]);
    }

    [Test]
    public void An_edge_state_is_a_kernel_and_the_curve_is_refused()
    {
        QtMatrix<T> h = On(BlockSamples.RiceMele<T>(0, 0.5, 1));
        Assert.That(Spectrum.Kernel(h)!.Vector(4).Select(entry => entry.Real), Is.EqualTo(new[] { 1, 0, -0.5, 0 }).Within(1e-14));
        Assert.That(Spectrum.Kernel(h, 0.1), Is.Null);
        AssertRefused<NoUniqueSolutionException>(() => Spectrum.Kernel(h, 1), "on the symbol's curve");
    }

    [Test]
    public void A_limit_row_gives_a_kernel_that_tends_to_a_constant()
    {
        // Every row sums to 1.
        QtMatrix<T> a = On(QtMatrix.Toeplitz([Scalar.From<T>(0.5)], [Scalar.From<T>(0.5), Scalar.From<T>(0.25)])
            .WithLimitRows(new[,] { { Scalar.From<T>(0.25) } }));
        Assert.That(Spectrum.Kernel(a, 1)!.Vector(50).Select(entry => entry.Real), Is.All.EqualTo(1).Within(1e-13));
    }
}
