using QTFast.Tests.Finite;
using QTFast.Tests.Oracles;
using static QTFast.Tests.Lattices.Lattice;
using Block = QTFast.Tests.Finite.Plain<System.Numerics.Complex>;

namespace QTFast.Tests.Lattices;

[TestFixture("managed")]
[TestFixture("mkl")]
[TestFixture("openblas")]
public sealed class GreenFunctionTests(string backend)
{
    private SolverOptions Options => field ??= new() { Context = Samples.On(backend) };

    [Test]
    public void A_strip_is_the_sum_of_its_modes_at_any_broadening([Values(1, 2, 7, 16, 31)] int width)
    {
        foreach (double energy in (double[])[0, 0.37, -1.9, 3.1, 6])
        {
            foreach (double eta in (double[])[1, 1e-2, 1e-6, -1e-9, 1e-12, 1e-14, 1e-16, 1e-200, 0])
            {
                Complex z = new(energy, eta);
                Block exact = Block.Of(width, width, (i, j) => Enumerable.Range(1, width)
                    .Select(k => 2.0 / (width + 1) * Mode(k, i) * Mode(k, j) * Chain(z - 2 * double.CosPi(k / (width + 1.0))))
                    .Aggregate(Complex.Add));
                Assert.That((Green(Strip(width), z, width) - exact).Norm, Is.LessThan(1e-12), $"{z}");
            }
        }

        double Mode(int k, int i) => double.SinPi(k * (i + 1.0) / (width + 1));
    }

    /// <summary>In larger cells the band is folded, and crosses itself at some of these energies.</summary>
    [Test]
    public void The_limit_is_exact_where_bands_cross_and_has_half_its_digits_where_they_end([Values(1, 2, 3, 4, 12)] int sites)
    {
        QtMatrix<double> chain = QtMatrix.Toeplitz([0, 1.0], [0, 1.0]).Regroup(sites);
        foreach (double energy in (double[])[0, 1, -1, Math.Sqrt(2), 2, -2])
            Assert.That(
                Complex.Abs(Green(chain, energy, 1)[0, 0] - Chain(energy)), Is.LessThan(Math.Abs(energy) < 2 ? 1e-13 : 2e-7));
    }

    [Test]
    public void A_flat_band_is_a_pole_with_the_weight_of_its_states()
    {
        // The flat band of the sawtooth chain has the states (1, −√2, 1) on sites 2k + 1 to 2k + 3. Their Gram matrix is T(1, 4,
        // 1).
        double weight = 2 - Math.Sqrt(3);
        for (double eta = 1e-6; eta > 1e-13; eta /= 10)
        {
            Complex g = Green(Sawtooth, new(-2, eta), 2)[1, 1];
            Assert.That(-eta * g.Imaginary, Is.EqualTo(weight).Within(Math.Max(1e-9, 1e-14 / eta)), $"{eta}");
            Block lieb = Green(Lieb(1), new(0, eta), 3), broad = Green(Lieb(1), new(0, 1e-5), 3);
            Assert.That((eta * lieb - 1e-5 * broad).Norm, Is.LessThan(Math.Max(1e-4, 1e-14 / eta)), $"{eta}");
        }
        Assert.That(() => Green(Sawtooth, -2, 2), Throws.TypeOf<NoUniqueSolutionException>());
    }

    [Test]
    public void The_general_closure_takes_a_flat_band_too()
    {
        QtMatrix<Complex> a = new Complex(-2, 1e-9) * QtMatrix.Identity<Complex>().Regroup(2) - Sawtooth;
        Complex g = Linear.InverseSection(a.Times(new Complex(0.6, 0.8)).WithContext(Options.Context!), 2).X[1, 1];
        Assert.That(1e-9 * g.Magnitude, Is.EqualTo(2 - Math.Sqrt(3)).Within(1e-5));
    }

    [Test]
    public void A_bound_state_is_refused_only_on_the_axis()
    {
        QtMatrix<double> h = BlockSamples.RiceMele<double>(0.25, 0.5, 1);
        Assert.That(() => Green(h, 0.25, 2), Throws.TypeOf<NoUniqueSolutionException>());
        Assert.That(1e-12 * Green(h, new(0.25, 1e-12), 2)[0, 0].Imaginary, Is.EqualTo(-0.75).Within(1e-3));
        Assert.That(() => Green(h, double.NaN, 2), Throws.ArgumentException.With.Message.Contains("finite"));
    }

    /// <summary>In a superconductor the density of states diverges at the gap.</summary>
    [Test]
    public void A_divergence_at_the_end_of_a_band_is_never_silent([Values(0.3, 1e-3, 1e-6)] double gap)
    {
        QtMatrix<Complex> h = HalfLine(gap * X, Z);
        Assert.That(Linear.GreenFunction(h, gap, 2, Options).Warning, Does.Contain("correct digit"));
        foreach (double energy in (double[])[0, 0.9 * gap, 1.1 * gap, 1])
            Assert.That(Linear.GreenFunction(h, energy, 2, Options).Warning, Is.Null, $"{energy}");
    }

    [Test]
    public void Digits_that_the_general_closure_loses_at_a_crossing_are_a_warning()
    {
        QtMatrix<Complex> overlap = QtMatrix.Toeplitz([1, 0.1], [1, 0.1]).ToComplex().Regroup(2), h = Strip(1).Regroup(2);
        string? At(double eta) =>
            Linear.InverseSection((new Complex(0, eta) * overlap - h).WithContext(Options.Context!), 2).Warning;
        Assert.That((At(1e-7), At(1e-11)?.Contains("correct digits")), Is.EqualTo(((string?)null, true)));
    }

    [Test]
    public void A_long_potential_follows_its_continued_fraction([Values(1, 3)] int sites, [Values(0.0, 1e-3)] double eta)
    {
        const int Rows = 600;
        var random = new Random(5);
        Complex[] potential =
            [.. Enumerable.Range(0, Rows).Select(i => new Complex(0.1 * random.NextDouble(), i == 7 ? -0.2 : 0))];
        Complex z = new(0.6, eta), expected = potential.Reverse().Aggregate(Chain(z), (g, v) => 1 / (z - v - g));
        QtMatrix<Complex> h =
            Strip(1).Regroup(sites).WithCorrection(BlockSamples.Build(Rows, Rows, (i, j) => i == j ? potential[i] : 0));
        Assert.That(Complex.Abs(Green(h, z, 3)[0, 0] - expected), Is.LessThan(1e-11));
    }

    [Test]
    public void Random_models_agree_with_a_slab_and_tend_to_their_limits([Range(0, 7)] int seed)
    {
        var random = new Random(seed);
        int p = 2 + seed % 4, order = 60 * p;
        QtMatrix<Complex> half =
            random.BlockQt<Complex>(p, p, 1, 1 + seed % 2, rankOne: seed % 3 == 0), h = half + half.ConjugateTranspose();
        Complex z = new(0.2, h.InfinityNorm());
        Block slab = new DenseOracle<Complex>(Block.Identity(order).Times(z) - Block.Of(h.Section(order, order))).Solve(
            Block.Identity(order));
        Assert.That((Green(h, z, p + 1) - Block.Of(p + 1, p + 1, (i, j) => slab[i, j])).Norm, Is.LessThan(1e-13));

        Block limit = Green(h, 0.2, p), extrapolated = 2 * Green(h, new(0.2, 1e-8), p) - Green(h, new(0.2, 2e-8), p);
        Assert.That((limit - extrapolated).Norm / limit.Norm, Is.LessThan(1e-10));
        Assert.That(Linear.GreenFunction(h, 0.2, p, Options).EstimateError(), Is.LessThan(1e-10));
    }

    /// <summary>The retarded surface Green's function of a chain with unit hopping.</summary>
    private static Complex Chain(Complex z) => 2 / (z + Complex.Sqrt(z - 2) * Complex.Sqrt(z + 2));

    private Block Green<T>(QtMatrix<T> h, Complex z, int order) where T : unmanaged, INumberBase<T>
    {
        FiniteSolution<Complex> g = Linear.GreenFunction(h, z, order, Options);
        Assert.That(g.Warning is null || g.ConditionBound > 1e8, $"Only a pole brings a warning: {z}");
        return g.X;
    }
}
