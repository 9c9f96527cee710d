using QTFast.Spectra;
using QTFast.Tests.Oracles;
using static QTFast.Tests.Lattices.Lattice;
using Block = QTFast.Tests.Finite.Plain<System.Numerics.Complex>;

namespace QTFast.Tests.Lattices;

/// <summary>Sweeps of Hermitian models across their transitions. A refusal or a warning fails them.</summary>
[TestFixture("managed")]
[TestFixture("mkl")]
[TestFixture("openblas")]
public sealed class BoundStateTests(string backend)
{
    private QtContext Context => field ??= Samples.On(backend);

    [TestCase(25, 2.5, 0.25, 0.3)]
    [TestCase(1, 0.3, 0.1, 0.1)]
    [TestCase(400, 10, 0.25, 0)]
    public void A_nanowire_has_a_zero_mode_exactly_above_its_critical_field(
        double hop, double spinOrbit, double pairing, double mu)
    {
        double critical = double.Hypot(pairing, mu);
        foreach (double field in Enumerable.Range(0, 41).Select(k => 0.0487 * k).Concat([critical - 1e-4, critical + 1e-4]))
        {
            double[] energies = Energies(Wire(field, hop, spinOrbit, pairing, mu).WithContext(Context));
            Assert.That(energies.Count(e => Math.Abs(e) < 1e-12 * hop), Is.EqualTo(field > critical ? 1 : 0), $"{field}");
            Assert.That(energies, Is.EqualTo(energies.Reverse().Select(e => -e)).Within(1e-12 * hop), "particle–hole symmetry");
        }
    }

    [Test]
    public void A_Kitaev_chain_keeps_its_zero_mode_up_to_the_transition([Values(0.5, 1, 3)] double pairing)
    {
        for (double distance = 0.5; distance > 2e-7; distance /= 3)
        {
            Assert.That(Energies(Kitaev(2 - distance, pairing).WithContext(Context)), Is.EqualTo(new[] { 0.0 }).Within(1e-14));
            Assert.That(Energies(Kitaev(2 + distance, pairing).WithContext(Context)), Is.Empty);
        }
        Assert.That(Energies(Kitaev(2, pairing).WithContext(Context)), Is.Empty);
    }

    [Test]
    public void A_vector_that_takes_millions_of_cells_to_decay_follows_its_formula()
    {
        const double Ratio = 1 - 1e-7;
        const int Cells = 200_000;
        Complex[] x =
            Spectrum.Of(BlockSamples.RiceMele<double>(0, Ratio, 1).WithContext(Context)).Isolated.Single().Vector(2 * Cells);
        Assert.That(
            x.Select((entry, i) => Complex.Abs(entry - (i % 2 == 0 ? Math.Pow(-Ratio, i / 2) : 0))).Max(), Is.LessThan(1e-8));
        Assert.That(x.Select(entry => entry.Imaginary), Is.All.Zero);
    }

    /// <summary>The edge states are the states of the first q − 1 sites that are larger at the first than at the last.</summary>
    [Test]
    public void Hofstadters_edge_states_are_those_of_one_cell([Values(3, 4, 7, 12, 20, 41)] int q)
    {
        foreach (double momentum in (double[])[0.05, 0.3, 1.7, 2.9])
        {
            QtMatrix<Complex> h = Hofstadter(q, momentum).WithContext(Context);
            double[] ends = [.. Spectrum.Branches(h, 2).SelectMany(band => band).Select(z => z.Real)];
            IEnumerable<double> expected = Slab(h, q - 1).Select(state => state.Value).Where(Shrinks);
            Assert.That(Energies(h).Where(IsClear), Is.EqualTo(expected.Where(IsClear)).Within(1e-12), $"{momentum}");

            bool IsClear(double value) => ends.All(end => Math.Abs(end - value) > 1e-7);

            // The recurrence is stable from each end inwards, so the two are matched where the state is largest.
            bool Shrinks(double value)
            {
                double[] down = Recur(value, i => i), up = [.. Recur(value, i => q - 2 - i).Reverse()];
                int peak = Enumerable.Range(0, q - 1).MaxBy(i => Math.Abs(down[i] * up[i]));
                return Math.Abs(down[peak]) < Math.Abs(up[peak]);
            }

            double[] Recur(double value, Func<int, int> site)
            {
                double[] x = new double[q - 1];
                x[0] = 1;
                for (int i = 0; i < q - 2; i++)
                    x[i + 1] = (value - h[site(i), site(i)].Real) * x[i] - (i > 0 ? x[i - 1] : 0);
                return x;
            }
        }
    }

    [Test]
    public void States_split_off_a_flat_band_however_weak_the_potential()
    {
        for (double strength = 1; strength > 5e-7; strength /= 7)
        {
            double v = strength;
            Assert.That(
                MatchSlab(Sawtooth.WithPotential(8, i => v * (i + 1)).WithContext(Context), 160), Is.GreaterThanOrEqualTo(3));
            foreach (double momentum in (double[])[0, 1, 3, Math.PI])
                MatchSlab(Lieb(momentum).WithPotential(6, i => v * (i - 2.3)).WithContext(Context), 150);
        }
    }

    [Test]
    public void Bands_that_cross_anywhere_leave_no_gap_and_no_warning()
    {
        for (double k = 0.1; k < 3; k += 0.37)
        {
            Block ahead = 0.5 * Z + X.Times(new(0, -0.5)) + One.Times(Complex.FromPolarCoordinates(0.3, k));
            QtMatrix<Complex> h = HalfLine(-Math.Sin(k) * X - Math.Cos(k) * Z, ahead).WithCorrection((4 * X).ToArray());
            Assert.That(MatchSlab(h.WithContext(Context), 200), Is.EqualTo(2));
        }
    }

    [Test]
    public void Kramers_pairs_are_one_eigenvalue_with_orthogonal_vectors([Range(1, 4)] int seed)
    {
        var random = new Random(seed);
        Block here = Block.Of(random.Dense<Complex>(2, 2)), ahead = Block.Of(random.Dense<Complex>(2, 2));
        QtMatrix<Complex> spinless = HalfLine(here + here.Adjoint, 0.5 * ahead).WithPotential(6, i => 3 * Math.Sin(i + seed));
        QtMatrix<Complex> h = random.Mixed(HalfLine(Kron(here + here.Adjoint, One), Kron(0.5 * ahead, One))
            .WithPotential(12, i => 3 * Math.Sin(i / 2 + seed)));
        Spectrum spectrum = Spectrum.Of(h.WithContext(Context));
        Assert.That(spectrum.Isolated.Select(e => e.Value.Real), Is.Not.Empty.And.EqualTo(Energies(spinless)).Within(1e-12));
        Assert.That(spectrum.Isolated.Select(e => e.Multiplicity), Is.All.EqualTo(2));
        Hold(h, spectrum.Isolated);
        foreach (Eigenvalue pair in spectrum.Isolated)
        {
            Complex overlap =
                pair.Vector(20_000, 0).Zip(pair.Vector(20_000, 1), (x, y) => Complex.Conjugate(x) * y).Aggregate(Complex.Add);
            Assert.That(overlap.Magnitude, Is.LessThan(1e-8));
        }
    }

    [Test]
    public void Two_wells_keep_two_states_as_their_splitting_falls_below_rounding()
    {
        QtMatrix<double> chain = QtMatrix.Toeplitz([0, 1.0], [0, 1.0]).WithContext(Context);
        for (int apart = 20; apart < 48; apart++)
            Assert.That(MatchSlab(chain.WithPotential(51 + apart, i => i == 50 || i == 50 + apart ? -2 : 0), 300), Is.EqualTo(2));
    }

    [Test]
    public void A_state_deep_in_a_cell_is_found_although_it_hardly_touches_a_bond([Range(2, 18, 4)] int dimers)
    {
        int p = 4 * dimers;
        double Hop(int i) => (i % 2 == 0) == (i < p / 2) ? 1 : 0.4;
        QtMatrix<Complex> h = HalfLine(
            Block.Of(p, p, (i, j) => Math.Abs(i - j) == 1 ? Hop(Math.Min(i, j)) : 0),
            Block.Of(p, p, (i, j) => i == p - 1 && j == 0 ? Hop(i) : 0));
        MatchSlab(h.WithPotential(1, _ => 0.3).WithContext(Context), 6 * p);
        MatchSlab(h.WithContext(Context), 6 * p);
    }

    [Test]
    public void Random_models_have_the_states_of_a_slab([Values("potential", "dense", "low rank", "wall")] string corner)
    {
        int matched = 0;
        for (int seed = 0; seed < 12; seed++)
        {
            var random = new Random(seed);
            matched += seed % 2 == 0 ? Match(
                random.BlockQt<double>(1 + seed % 5, 1 + seed % 5, 1, 1 + seed % 3, 0, rankOne: seed % 4 == 0))
                : Match(random.BlockQt<Complex>(1 + seed % 4, 1 + seed % 4, 1, 1, 0, rankOne: seed % 3 == 0));

            int Match<T>(QtMatrix<T> half) where T : unmanaged, INumberBase<T>
            {
                int p = half.BlockShape.Rows;
                half = corner switch
                {
                    "potential" => half.WithPotential(70, _ => 3 * random.NextDouble() - 1.5),
                    "wall" => half.WithPotential(20, i => i < 3 ? 1e4 : random.NextDouble()),
                    "dense" => half.WithCorrection(random.Dense<T>(25, 25)),
                    _ => half + random.Qt<T>(0, 0, 90, 90, 2).Correction.Regroup(p),
                };
                return MatchSlab((half + half.ConjugateTranspose()).WithContext(Context), 360 / p / 2 * 2 * p);
            }
        }
        Assert.That(matched, Is.GreaterThan(12));
    }

    [Test]
    public void A_long_correction_of_low_rank_is_counted_beside_a_flat_band()
    {
        var random = new Random(3);
        Complex[,] u = BlockSamples.Build(400, 2, (i, _) => new Complex(Math.Exp(-i / 60.0) * (random.NextDouble() - 0.5), 0));
        Block corner = Block.Of(u) * Block.Of(u).Adjoint;
        Assert.That(MatchSlab(Sawtooth.WithCorrection(corner.ToArray()).WithContext(Context), 840), Is.Positive);
    }

    [Test]
    public void A_potential_over_hundreds_of_cells_is_eliminated_as_a_band()
    {
        const int Cells = 400;
        QtMatrix<Complex> h = Wire(0.6, 10, 1, 0.25, 0)
            .WithPotential(4 * Cells, i => (i % 4 < 2 ? 1 : -1) * Math.Exp(-9.0 * (i / 4) * (i / 4) / Cells / Cells));
        Spectrum spectrum = Spectrum.Of(h.WithContext(Context));
        double[] energies = [.. spectrum.Isolated.SelectMany(e => Enumerable.Repeat(e.Value.Real, e.Multiplicity))];
        Assert.That(energies.Length % 2, Is.EqualTo(1));
        Assert.That(energies, Is.EqualTo(energies.Reverse().Select(e => -e)).Within(1e-11));
        Hold(h, spectrum.Isolated.Where(e => Math.Abs(e.Value.Real) < 0.1));
    }

    [Test]
    public void A_sum_keeps_a_long_potential_exactly()
    {
        QtMatrix<Complex> well = QtMatrix.Zero<Complex>().Regroup(2).WithPotential(300, i => -Math.Sin(i / 95.6) - 0.1);
        QtMatrix<Complex> h = (Sawtooth + well).WithContext(Context);
        Assert.That((h[250, 250].Real, h[250, 3]), Is.EqualTo((well[250, 250].Real, Complex.Zero)));
        Assert.That(MatchSlab(h, 720), Is.GreaterThan(100));
    }

    [Test]
    public void A_hard_wall_costs_the_states_behind_it_no_digits(
        [Values(1e9, 1e12)] double wall, [Values(1, 2)] int sites, [Values(3, 60)] int width)
    {
        QtMatrix<Complex> chain = Strip(1).Regroup(sites).WithContext(Context);
        double[] expected = Energies(chain.WithPotential(width, i => i == 0 ? -0.9 - 1 / wall : -0.9));
        Spectrum spectrum = Spectrum.Of(chain.WithPotential(width + 2, i => i < 2 ? wall : -0.9));
        Assert.That(
            spectrum.Isolated.Select(e => e.Value.Real).Where(e => e < 0), Is.Not.Empty.And.EqualTo(expected).Within(1e-13));
        Assert.That(spectrum.Margin, Is.LessThan(2e-8));
    }

    [Test]
    public void A_hard_wall_does_not_make_a_skew_chain_Hermitian()
    {
        // Behind the wall, one site with the potential c binds a state at c + 0.5 / c.
        QtMatrix<double> a = QtMatrix.Toeplitz([0, 0.5], [0, 1.0]).WithPotential(6, i => i < 5 ? 1e12 : 3).WithContext(Context);
        Assert.That(Spectrum.Of(a).Isolated[0].Value.Real, Is.EqualTo(3 + 0.5 / 3).Within(1e-9));
    }

    [Test]
    public void Cells_that_do_not_hop_keep_the_eigenvalues_of_their_corner()
    {
        QtMatrix<Complex> flat = HalfLine(2 * One, 0 * One).WithContext(Context);
        Assert.That(Energies(flat), Is.Empty);
        Assert.That(Spectrum.Of(Complex.Zero * flat).Isolated, Is.Empty);
        Assert.That(Energies(flat.WithCorrection(X.ToArray())), Is.EqualTo(new[] { 1.0, 3 }).Within(1e-14));
    }

    [Test]
    public void A_gap_too_narrow_for_a_long_symbol_is_a_warning()
    {
        // The tail makes the symbol long, and the gap is far below the distance at which its series can be summed.
        QtMatrix<double> tail = QtMatrix.Toeplitz([.. Enumerable.Range(0, 40).Select(k => 1e-3 / (1 + k * k))], [1e-3]);
        QtMatrix<double> zero = QtMatrix.Zero<double>(), hop = QtMatrix.Toeplitz([1 - 1e-4, 1], [1 - 1e-4]) + tail;
        QtMatrix<double> h = QtMatrix.FromComponents(new[,] { { zero, hop }, { hop.Transpose(), zero } });
        Spectrum spectrum = Spectrum.Of(h.WithContext(Context with { Limits = new() { MaxSymbolLength = 1 << 16 } }));
        Assert.That(spectrum.Margin, Is.GreaterThan(1e-5 * h.InfinityNorm()));
        Assert.That(spectrum.Warning, Does.Contain("may be missing"));
    }
}
