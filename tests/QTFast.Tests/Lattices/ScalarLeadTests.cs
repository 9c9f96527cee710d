using QTFast.Tests.Oracles;

namespace QTFast.Tests.Lattices;

/// <summary>Green's functions of leads, whose tails are billions of entries long.</summary>
public sealed class ScalarLeadTests
{
    [Test]
    public void AChainFollowsItsFormula(
        [Values(-2.5, -2, -1.999999, 0, 0.5, 2 - 1e-9, 2, 2 + 1e-9)] double energy,
        [Values(1e-8, 1e-10, -1e-13)] double broadening)
    {
        Complex lambda = new(energy, broadening), g = Surface(lambda);
        foreach (int gap in (int[])[1, 2, 7])
        {
            FiniteQtMatrix<Complex> x = Linear.InverseSection(Samples.Band<Complex>(-1, lambda, -1).Gapped(gap), 3 * gap).X;
            AssertClose(x[0, 0], g, 1e-12);
            AssertClose(x[2 * gap, gap], g * g + g * g * g * g, 1e-12);
        }

        // An impurity on the first site, by Dyson's equation.
        QtMatrix<Complex> doped = Samples.Band<Complex>(-1, lambda, -1) + Samples.Entry<Complex>(0, 0, 0.3);
        AssertClose(Linear.InverseSection(doped, 1).X[0, 0], g / (1 + 0.3 * g), 1e-12);
    }

    [Test]
    public void ASecondNeighbourFollowsItsFormula([Values(-3, -1.5, -1.499, 0, 2.5 - 1e-9, 2.5, 4)] double energy)
    {
        // With s = z + 1/z, the symbol λ − s − (s² − 2)/4 is (p − s)(s − q)/4, and each factor is that of a chain.
        Complex lambda = new(energy, 1e-10), root = 2 * Complex.Sqrt(lambda + 1.5);
        Complex above = 4 * (lambda - 2.5) / (root + 4), p = 2 + above;
        Complex g = (p - Complex.Sqrt(above) * Complex.Sqrt(p + 2)) / 2;
        Complex h = (-2 - root + Complex.Sqrt(root) * Complex.Sqrt(4 + root)) / 2;
        Complex[] side = [lambda, -1, -0.25];
        FiniteQtMatrix<Complex> x = Linear.InverseSection(QtMatrix.Toeplitz<Complex>(side, side), 4).X;
        AssertClose(x[0, 0], -4 * g * h, 1e-12);
        AssertClose(x[1, 0], -4 * g * h * (g + h), 1e-12);
    }

    [Test]
    public void ALargeSectionKeepsItsStructure()
    {
        const int Order = 20_000;
        Complex lambda = new(0.5, 1e-10), g = Surface(lambda);
        FiniteQtMatrix<Complex> x = Linear.InverseSection(Samples.Band<Complex>(-1, lambda, -1), Order).X;
        Assert.That(x.TopRank + x.BottomRank, Is.LessThanOrEqualTo(4));
        foreach ((int i, int j) in ((int, int)[])[(0, 0), (Order - 1, 0), (7000, 12_345), (Order - 1, Order - 1)])
            AssertClose(x[i, j], (Complex.Pow(g, Math.Abs(i - j)) - Complex.Pow(g, i + j + 2)) / (1 / g - g), 1e-10);
    }

    /// <summary>Entry (0, 0) of the inverse of T(λ − z − 1/z).</summary>
    private static Complex Surface(Complex lambda) => (lambda - Complex.Sqrt(lambda - 2) * Complex.Sqrt(lambda + 2)) / 2;

    private static void AssertClose(Complex actual, Complex expected, double bound) =>
        Assert.That((actual - expected).Magnitude, Is.LessThanOrEqualTo(bound), $"{actual} against {expected}");
}
