using QTFast.Spectra;
using static QTFast.Tests.Spectra.Eigenpairs;

namespace QTFast.Tests.Spectra;

internal sealed class BorderTests
{
    [Test]
    public void Each_side_of_a_cut_counts_its_own_eigenvalues([Values] bool hermitian, [Values(0, 1)] int quarterTurns,
        [Values(-3.1, -0.37, 1.3)] double offset)
    {
        double[,] corner = Corner(3, 40, (i, j) => 2.5 * Math.Sin(1 + i * j + j * j));
        QtMatrix<double> a = hermitian ? QtMatrix.Toeplitz([0, 1, 0.8], [0, 1, 0.8]).WithCorrection(corner) : NonNormal(corner);
        var problem = Problem.Of(a);
        var equation = new Characteristic(new(a.Context), problem.Symbol, Eigensolver.Depths[0]);
        var border = new Border(new(equation, problem.Correction, a.LowerBandwidth));
        foreach (List<Roots> arc in Outline.Arcs(equation, Math.Tau, 8, a.LowerBandwidth - 1, a.LowerBandwidth))
            border.AddArc(arc, mirrored: false);
        border.AddSquare(2 * problem.Bound * new Complex(1, 1), within: true);

        Complex normal = quarterTurns == 0 ? 1 : Complex.ImaginaryOne;
        (Border behind, Border ahead) = border.Cut(new(offset * normal), normal)!.Value;
        double[] places = [.. Spectrum.Of(a).Isolated.Select(e => (e.Value / normal).Real)];
        Assert.That(places, Is.Not.Empty);
        Assert.That((behind.Count(), ahead.Count()), Is.EqualTo((places.Count(x => x < offset), places.Count(x => x > offset))));
    }
}
