using QTFast.Spectra;
using static QTFast.Tests.Spectra.Eigenpairs;

namespace QTFast.Tests.Spectra;

internal sealed class BoundaryTests
{
    [Test]
    public void Each_side_of_a_cut_counts_the_eigenvalues_planted_there([Values] bool hermitian, [Values] bool horizontal,
        [Values(-3.1, -0.37, 1.3)] double offset)
    {
        QtMatrix<double> real = hermitian ? QtMatrix.Toeplitz([0, 1, 0.8], [0, 1, 0.8]) : NonNormal(new double[1, 1]);
        QtMatrix<Complex> toeplitz = real.ToComplex();
        Complex[] spiral = [.. Enumerable.Range(1, 14).Select(k => Complex.FromPolarCoordinates(0.45 * k, 2.4 * k))];
        Complex[,] triangle = Corner(14, 14, (i, j) => i == j ? spiral[i] : i < j ? Math.Sin(i + j * j) / 4 : 0);
        Complex[] curve =
            [.. Enumerable.Range(0, 4096).Select(k => toeplitz.SymbolAt(Complex.FromPolarCoordinates(1, Math.Tau * k / 4096)))];
        AssertCounts(Planted(toeplitz, triangle), spiral.Where(z => WindingNumber(curve, z) == 0), horizontal, offset);
    }

    [Test]
    public void Each_side_of_a_cut_counts_the_eigenvalues_that_crowd_the_curve([Values] bool horizontal,
        [Values(-0.37, 0.01, 1.3)] double offset)
    {
        // With c in column n of row 0, x = (1, z, z², …) is an eigenvector for z + 1/z if c zⁿ⁺¹ = 1.
        QtMatrix<double> a = QtMatrix.Toeplitz([0, 1], [0, 1]).WithCorrection(Corner(1, 40, (_, j) => j == 39 ? 3.0 : 0));
        IEnumerable<Complex> roots =
            Enumerable.Range(0, 40).Select(k => Complex.FromPolarCoordinates(Math.Pow(3, -1.0 / 40), Math.Tau * k / 40));
        AssertCounts(a.ToComplex(), roots.Select(z => z + 1 / z), horizontal, offset);
    }

    private static void AssertCounts(QtMatrix<Complex> a, IEnumerable<Complex> eigenvalues, bool horizontal, double offset)
    {
        var engine = new Engine(a.Context);
        var form = StandardForm.Of(engine, a.Normalised(Workspace.Heap), a.Context.Tolerance);
        var equation = new CharacteristicEquation(engine, form.Symbol, Continuation.Insets[0]);
        var boundary = new Boundary(new(equation, form.Correction, a.LowerBandwidth));
        foreach (List<Roots> arc in Continuation.Arcs(equation, Math.Tau, 8, a.LowerBandwidth - 1, a.LowerBandwidth).Value)
            boundary.AddArc(arc, mirrored: false);
        boundary.AddSquare(2 * form.Radius * new Complex(1, 1), within: true);

        Complex normal = horizontal ? Complex.ImaginaryOne : 1;
        (Boundary behind, Boundary ahead) = boundary.Cut(new(offset * normal), normal).Value;
        double[] places = [.. eigenvalues.Select(z => (z / normal).Real)];
        Assert.That(places, Is.Not.Empty);
        Assert.That(behind.CountZeros().Value, Is.EqualTo(places.Count(x => x < offset)));
        Assert.That(ahead.CountZeros().Value, Is.EqualTo(places.Count(x => x > offset)));
    }
}
