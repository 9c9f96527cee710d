using QTFast.Spectra;
using QTFast.Kernels;
using QTFast.Tests.Oracles;
using static QTFast.Tests.Oracles.BlockSamples;

namespace QTFast.Tests.Blocks;

internal sealed class BlockSpectrumTests<T>(string backend) : BlockFixture<T>(backend) where T : unmanaged, INumberBase<T>
{
    [Test]
    public void The_Rice_Mele_chain_has_an_edge_state_on_one_side_of_its_transition(
        [Values(0, 0.3)] double m, [Values(0, 0.5, 0.999, 1, 1.5)] double v)
    {
        QtMatrix<T> h = On(RiceMele<T>(m, v, 1));
        Spectrum spectrum = Spectrum.Of(h);
        Assert.That(spectrum.Isolated, Has.Count.EqualTo(v < 1 ? 1 : 0));
        foreach (Eigenvalue edge in spectrum.Isolated)
        {
            Assert.That((edge.Value.Real, edge.Value.Imaginary, edge.Multiplicity), Is.EqualTo((m, 0.0, 1)).Within(1e-13));
            Complex[] x = edge.Vector(40);
            Assert.That(
                x.Select((entry, i) => Complex.Abs(entry - (i % 2 == 0 ? Math.Pow(-v, i / 2) : 0))), Has.All.LessThan(1e-9));
        }
        IReadOnlyList<Complex[]> bands = Spectrum.Branches(h, 6);
        for (int k = 0; k <= 6; k++)
        {
            double energy = double.Hypot(m, Complex.Abs(v + Complex.FromPolarCoordinates(1, Math.Tau * k / 6)));
            Assert.That((bands[0][k].Real, bands[1][k].Real), Is.EqualTo((-energy, energy)).Within(1e-14));
        }
    }

    [Test]
    public void Copies_of_a_chain_give_a_multiple_eigenvalue()
    {
        QtMatrix<T> h = RiceMele<T>(0.1, 0.6, 1), zero = QtMatrix.Zero<T>();
        QtMatrix<T> three =
            On(Random.Mixed(QtMatrix.FromComponents(Build(6, 6, (i, j) => i / 2 == j / 2 ? h.Component(i % 2, j % 2) : zero))));
        Eigenvalue edge = Spectrum.Of(three).Isolated.Single();
        Assert.That((edge.Value.Real, edge.Multiplicity, edge.GeometricMultiplicity), Is.EqualTo((0.1, 3, 3)).Within(1e-13));
        AssertEigenpairs(three, [edge]);
        Assert.That(Spectrum.Near(three.Times(Scalar.IsComplex<T>() ? Complex.ImaginaryOne : 1), 0)!.Multiplicity, Is.EqualTo(3));
    }

    [Test]
    public void Bound_states_are_those_of_the_scalar_matrix([Values(2, 40)] int band, [Values(2, 3)] int p)
    {
        QtMatrix<T> half = Random.Qt<T>(band, band, decay: 0.5) + Random.Qt<T>(0, 0, 9, 9, 3).Correction.Times(3);
        QtMatrix<T> a = On(half + half.ConjugateTranspose()), blocks = On(Random.Mixed(a.Regroup(p)));
        IReadOnlyList<Eigenvalue> expected = Spectrum.Of(a).Isolated, found = Spectrum.Of(blocks).Isolated;
        Assert.That(expected, Is.Not.Empty);
        Assert.That(found.Select(e => e.Value.Real), Is.EqualTo(expected.Select(e => e.Value.Real)).Within(1e-11));
        AssertEigenpairs(blocks, found);
    }

    [Test]
    public void Every_state_of_a_long_section_that_lives_at_its_top_is_found([Range(1, 4)] int seed)
    {
        const int Order = 360;
        var random = new Random(seed);
        QtMatrix<T> half = random.BlockQt<T>(
            3, 3, 1, 2, rank: seed % 3, rankOne: seed % 2 == 0), a = On(half + half.ConjugateTranspose());
        using var scratch = Workspace.Open();
        Mat<T> section = scratch.Matrix<T>(Order, Order);
        double[] values = new double[Order];
        a.CopySection(section);
        new Engine(Context).Dense<T>().HermitianEigen(section, values);
        double[] local = [.. values.Where((_, k) => section.SliceRows(Order / 2, Order / 2).Measure(k).Squares < 1e-9)];
        IReadOnlyList<Eigenvalue> found = Spectrum.Of(a).Isolated;
        AssertEigenpairs(a, found);
        Assert.That(local.Select(value => found.Min(e => Math.Abs(e.Value.Real - value))), Has.All.LessThan(1e-9));
    }

    [Test]
    public void A_weakly_bound_state_is_found_beside_a_flat_band()
    {
        // A potential of 1 + δ on the first site of a plain chain binds a state at 1 + δ + 1 / (1 + δ).
        const double Potential = 1.002;
        QtMatrix<T> chain = Samples.Band<T>(1, 0, 1) + Samples.Entry<T>(0, 0, Potential), zero = QtMatrix.Zero<T>();
        QtMatrix<T> flat = Samples.Constant<T>(-3) + Samples.Entry<T>(2, 2, 0.25);
        Spectrum spectrum = Spectrum.Of(On(Random.Mixed(QtMatrix.FromComponents(new[,] { { chain, zero }, { zero, flat } }))));
        Assert.That(
            spectrum.Isolated.Select(e => e.Value.Real), Is.EqualTo(new[] { -2.75, Potential + 1 / Potential }).Within(1e-12));
        Assert.That(spectrum.Margin, Is.LessThan(1e-3));
    }

    [Test]
    public void Other_matrices_give_one_eigenvalue_from_a_guess([Values(0, 3)] int limit)
    {
        QtMatrix<T> corner = Samples.Entry<T>(1, 1, 3) + Samples.Entry<T>(0, 2, -4) + Samples.Entry<T>(2, 0, 2);
        QtMatrix<T> scalar = On(Random.Qt<T>(2, 3, limit: limit) + corner), a = scalar.Regroup(2);
        AssertRefused<ArgumentException>(() => Spectrum.Of(a), "Hermitian", "guess");
        Eigenvalue[] outer = [.. Spectrum.Of(scalar).Isolated.Where(e => e.Value.Magnitude > 1.2)];
        Assert.That(outer, Is.Not.Empty);
        foreach (Eigenvalue expected in outer)
        {
            Eigenvalue found = Spectrum.Near(a, expected.Value * 1.01)!;
            Assert.That(Complex.Abs(found.Value - expected.Value), Is.LessThan(1e-11));
            AssertEigenpairs(a, [found]);
        }
        Assert.That(Spectrum.Near(On(Samples.Band<T>(0.2, 0, 1).Regroup(2)), 3), Is.Null);
    }

    [Test]
    public void The_determinant_winds_as_the_scalar_symbol_does()
    {
        QtMatrix<T> a = On(Random.Qt<T>(4, 5, decay: 0)), blocks = On(Random.Mixed(a.Regroup(3)));
        Complex[] points = [.. Enumerable.Range(0, 40).Select(_ => 0.3 * Random.Number<Complex>())];
        Assert.That(points.Select(z => a.WindingNumber(z)).Distinct().Count(), Is.GreaterThan(1));
        Assert.That(points.Select(z => blocks.WindingNumber(z)), Is.EqualTo(points.Select(z => a.WindingNumber(z))));
        AssertRefused<NoUniqueSolutionException>(
            () => blocks.WindingNumber(a.SymbolAt(Complex.FromPolarCoordinates(1, 0.4))), "passes through");
    }

    private static void AssertEigenpairs(QtMatrix<T> a, IReadOnlyList<Eigenvalue> eigenvalues)
    {
        const int Rows = 60, Columns = 200;
        Complex[,] section = a.ToComplex().Section(Rows, Columns);
        foreach (Eigenvalue e in eigenvalues)
        {
            for (int k = 0; k < e.GeometricMultiplicity; k++)
            {
                Complex[] x = e.Vector(Columns, k);
                Complex[,] image = Product(section, Build(Columns, 1, (i, _) => x[i]));
                Assert.That(x.Max(Complex.Abs), Is.EqualTo(1).Within(1e-12));
                Assert.That(x.Take(Rows).Select((entry, i) => Complex.Abs(image[i, 0] - e.Value * entry)),
                    Has.All.LessThan(Tolerance * a.InfinityNorm()));
            }
        }
    }
}
