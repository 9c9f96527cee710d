using QTFast.Spectra;
using QTFast.Tests.Oracles;
using static QTFast.Tests.Spectra.Eigenpairs;

namespace QTFast.Tests.Spectra;

internal sealed class RegionTests
{
    [Test]
    public void The_curve_is_the_symbol_on_the_circle([Values(1, 7, 32, 100, 1024)] int points)
    {
        QtMatrix<Complex> a = new Random(1).Qt<Complex>(30, 20);
        Complex[] curve = Spectrum.Of(a).Curve(points);
        Assert.That(curve, Has.Length.EqualTo(points));
        Assert.That(curve.Select((z, k) => (z - a.SymbolAt(Complex.FromPolarCoordinates(1, Math.Tau * k / points))).Magnitude),
            Is.All.LessThan(1e-14));
    }

    [Test]
    public void Shifts_wind_round_a_disc([Values(-3, -1, 1, 2)] int power)
    {
        double[] side = [5, .. new double[Math.Abs(power) - 1], 2];
        Spectrum spectrum = Spectrum.Of(power > 0 ? QtMatrix.Toeplitz([5], side) : QtMatrix.Toeplitz(side, [5]));
        Assert.That(new Complex[] { 5, 7 - 1e-12, 7, 7 + 1e-12, 1e308 }.Select(spectrum.WindingNumber),
            Is.EqualTo(new int?[] { power, power, null, 0, 0 }));
        WindingRegion disc = spectrum.Regions().Single();
        Assert.That(disc.WindingNumber, Is.EqualTo(power));
        Assert.That(disc.Boundary.Single().Select(z => (z - 5).Magnitude), Is.All.EqualTo(2).Within(1e-6));
    }

    [Test]
    public void Curves_that_enclose_nothing_have_no_regions()
    {
        Complex[] side = [0, new(1, 0.5), new(-0.3, 0.8), 0.4];
        Assert.That(Spectrum.Of(QtMatrix.Toeplitz<Complex>(side, side)).Regions(), Is.Empty);
        Assert.That(Spectrum.Of(QtMatrix.Toeplitz<Complex>(side, [.. side.Select(Complex.Conjugate)])).Regions(), Is.Empty);
        Spectrum beam = Spectrum.Of(QtMatrix.Toeplitz([6, -4, 1], [6, -4, 1])),
            identity = Spectrum.Of(QtMatrix.Identity<double>());
        Assert.That(beam.Regions(), Is.Empty);
        Assert.That(new Complex[] { 0, 3, new(3, 1e-12), -1e-12 }.Select(beam.WindingNumber),
            Is.EqualTo(new int?[] { null, null, 0, 0 }));
        Assert.That(identity.Regions(), Is.Empty);
        Assert.That(new Complex[] { 1, 0 }.Select(identity.WindingNumber), Is.EqualTo(new int?[] { null, 0 }));
        Assert.That(Spectrum.Of(QtMatrix.Zero<double>()).Curve(), Is.All.EqualTo(Complex.Zero));
    }

    [Test]
    public void Regions_hold_the_points_that_the_curve_winds_round([Range(0, 7)] int seed)
    {
        var random = new Random(seed);
        Spectrum spectrum = Spectrum.Of(random.Qt<Complex>(1 + seed, 8 - seed).Gapped(seed == 3 ? 2 : 1));
        Complex[] curve = spectrum.Curve(4096);
        IReadOnlyList<WindingRegion> regions = spectrum.Regions();
        Assert.That(regions, Is.Not.Empty);
        foreach (Complex z in random.Vector<Complex>(60).Select(z => z / 2).Where(z => curve.Min(w => (w - z).Magnitude) > 2e-3))
        {
            int winding = WindingNumber(curve, z);
            Assert.That(spectrum.WindingNumber(z), Is.EqualTo(winding));
            foreach (WindingRegion region in regions)
            {
                int expected = region.WindingNumber == winding ? 1 : 0;
                Assert.That(region.Boundary.Sum(polygon => WindingNumber(polygon, z)), Is.EqualTo(expected));
            }
            Assert.That(regions.Any(region => region.WindingNumber == winding), Is.EqualTo(winding != 0));
        }
    }
}
