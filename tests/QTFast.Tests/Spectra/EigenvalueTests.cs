using QTFast.Spectra;
using QTFast.Tests.Oracles;
using static QTFast.Tests.Spectra.Eigenpairs;

namespace QTFast.Tests.Spectra;

internal sealed class EigenvalueTests
{
    private static readonly QtMatrix<double> s_free = QtMatrix.Toeplitz([0, 1], [0, 1]);

    [Test]
    public void One_entry_in_the_corner_gives_c_plus_its_reciprocal_only_outside_the_disc(
        [Values(0, 0.5, 0.999, 1 - 1e-6, 1, 1 + 1e-6, 1.001, 2, 1e8)] double modulus, [Values(0, 0.22, 0.5, 1)] double halfTurns)
    {
        Complex c = modulus * new Complex(double.CosPi(halfTurns), double.SinPi(halfTurns));
        Check(s_free.ToComplex().WithCorrection(new[,] { { c } }));
        if (c.Imaginary == 0)
            Check(s_free.WithCorrection(new[,] { { c.Real } }));

        void Check<T>(QtMatrix<T> a) where T : unmanaged, INumberBase<T>
        {
            Spectrum spectrum = Spectrum.Of(a);
            AreExactly(a, spectrum.Isolated, modulus > 1 ? [c + 1 / c] : [], 2e-15 * modulus);
            Assert.That(spectrum.Margin, Is.LessThan(2e-8));
            foreach (Eigenvalue e in spectrum.Isolated)
                Assert.That((e.Vector(1001)[1000] - Complex.Pow(1 / c, 1000)).Magnitude, Is.LessThan(1e-11));
        }
    }

    [Test]
    public void Non_normal_examples_agree_with_cqt_toolbox()
    {
        // The figures are those of eig_single of cqt-toolbox, under Octave, from every eigenvalue of a section.
        Complex first = new(-0.4837450062897853, 4.552036737687119), second = new(0.8256318409116076, 1.618550197572258);
        AreExactly(NonNormal(), Spectrum.Of(NonNormal()).Isolated,
            [first, Complex.Conjugate(first), second, Complex.Conjugate(second), 2.044401070062707]);

        Complex i = Complex.ImaginaryOne;
        QtMatrix<Complex> a = QtMatrix.Toeplitz<Complex>([i, 2, -0.5 * i], [i, 0.5, 1 + i, 0.25])
            .WithCorrection(new[,] { { 3, i, 0 }, { -2, 1, 4 * i } });
        AreExactly(a, Spectrum.Of(a).Isolated,
            [new(3.716524139872592, 1.640078994760808), new(-1.18950571817998, -0.9096651552582202)]);
    }

    [Test]
    public void Planted_eigenvalues_are_sorted_by_their_winding_number([Range(0, 11)] int seed)
    {
        var random = new Random(seed);
        QtMatrix<Complex> toeplitz = random.Qt<Complex>(1 + seed % 5, 1 + seed % 4).Gapped(seed % 6 == 5 ? 2 : 1);
        Complex[] values = [.. random.Vector<Complex>(8).Select(z => z / 2)];
        QtMatrix<Complex> a =
            Planted(toeplitz, Corner(8, 8, (i, j) => i == j ? values[i] : i < j ? random.Number<Complex>() / 8 : 0));
        Spectrum spectrum = Spectrum.Of(a, embedded: true);
        AreExactly(a, spectrum.Isolated, values.Where(z => spectrum.WindingNumber(z) == 0), 1e-11);
        AreExactly(a, spectrum.Embedded, values.Where(z => spectrum.WindingNumber(z) < 0), 1e-11);
        Assert.That(spectrum.Embedded.Select(e => e.WindingNumber),
            Is.EqualTo(spectrum.Embedded.Select(e => spectrum.WindingNumber(e.Value))));
        Assert.That(Spectrum.Of(a).Embedded, Is.Empty);
    }

    [Test]
    public void An_eigenvalue_in_a_bounded_component_of_winding_number_zero_is_found()
    {
        // The argument of this symbol swings from −3.7 to 3.7, so its curve surrounds 0 without winding round it.
        QtMatrix<double> a =
            Planted(QtMatrix.FromSymbol<double>(z => Complex.Exp(2 * z - 1.7 / z)), new[,] { { 0.1, 0.2 }, { -0.2, 0.1 } });
        Spectrum spectrum = Spectrum.Of(a);
        AreExactly(a, spectrum.Isolated, [new(0.1, 0.2), new(0.1, -0.2)]);
        Assert.That(Enumerable.Range(0, 16)
            .Select(k => spectrum.WindingNumber(Complex.FromPolarCoordinates(1, Math.Tau * k / 16))), Is.All.Positive);
    }

    [Test]
    public void Random_matrices_have_the_outliers_of_a_large_section([Range(0, 11)] int seed)
    {
        if (seed % 2 == 0)
            Check<double>();
        else
            Check<Complex>();

        void Check<T>() where T : unmanaged, INumberBase<T>
        {
            var random = new Random(seed);
            QtMatrix<T> a = random.Qt<T>(1 + seed % 3, 1 + seed % 4)
                .WithCorrection(Corner(2 + seed, 14 - seed, (_, _) => random.Number<T>()));
            Spectrum spectrum = Spectrum.Of(a);
            Hold(a, spectrum.Isolated);
            // Clear of the norm of the Toeplitz part, which is 1, eigenvectors decay fast enough for a section to hold them.
            Complex[] outliers = [.. SectionEigenvalues(a, 160).Where(z => z.Magnitude > 1.1)];
            AreExactly(a, [.. spectrum.Isolated.Where(e => e.Value.Magnitude > 1.1)], outliers, 1e-9);
        }
    }

    [Test]
    public void A_disordered_chain_has_the_eigenvalues_of_a_long_section_outside_its_band()
    {
        var random = new Random(3);
        QtMatrix<double> a = s_free.WithCorrection(Corner(24, 24, (i, j) => i == j ? 2 * random.Number<double>() : 0));
        IReadOnlyList<Eigenvalue> found = Spectrum.Of(a).Isolated;
        AreExactly(a, found, SectionEigenvalues(a, 300).Where(z => z.Magnitude > 2));
        Assert.That(found.Select(e => e.Value.Imaginary), Is.Not.Empty.And.All.Zero);
    }

    [Test]
    public void A_long_correction_gives_all_roots_of_its_polynomial()
    {
        // With c in column n of row 0, x = (1, z, z², …) is an eigenvector if c zⁿ⁺¹ = 1.
        const int N = 1500;
        QtMatrix<double> a = s_free.WithCorrection(Corner(1, N + 1, (_, j) => j == N ? 3.0 : 0));
        Complex[] found = [.. Spectrum.Of(a).Isolated.Select(e => e.Value)];
        Assert.That(found, Has.Length.EqualTo(N + 1));
        IEnumerable<Complex> roots = Enumerable.Range(0, N + 1)
            .Select(k => Complex.FromPolarCoordinates(Math.Pow(3, -1.0 / (N + 1)), Math.Tau * k / (N + 1)));
        Assert.That(roots.Max(z => found.Min(value => (value - z - 1 / z).Magnitude)), Is.LessThan(1e-13));
    }

    [Test]
    public void The_wide_band_of_an_inverse_has_the_reciprocal_eigenvalues([Values(-1, -0.4)] double above)
    {
        QtMatrix<double> a =
            QtMatrix.Toeplitz([2.3, -1], [2.3, above]).WithCorrection(new[,] { { 3, 1, 0 }, { -2, 1, 1 }, { 1, 0, -4.0 } });
        QtMatrix<double> inverse = a.Inverse();
        Assert.That(inverse.Coefficients.Length, Is.GreaterThan(50));
        AreExactly(inverse, Spectrum.Of(inverse).Isolated, Spectrum.Of(a).Isolated.Select(e => 1 / e.Value), 1e-10);
    }

    [TestCase(2, 0, 2)]
    [TestCase(5, 0, 5)]
    [TestCase(2, 1, 1)]
    [TestCase(3, 1, 1)]
    [TestCase(8, 1, 1)]
    public void Multiple_eigenvalues_have_both_their_multiplicities(int size, double coupling, int vectors)
    {
        // A reflection hides the triangle, so that rounding splits a defective eigenvalue.
        double[] w = new Random(size).Vector<double>(size);
        double[,] h = Corner(size, size, (i, j) => (i == j ? 1 : 0) - 2 * w[i] * w[j] / w.Sum(x => x * x));
        QtMatrix<double> a = Planted(s_free, Corner(size, size, (i, j) =>
            (i == j ? 3 : 0) + coupling * Enumerable.Range(1, size - 1).Sum(k => h[i, k - 1] * h[k, j])));
        IReadOnlyList<Eigenvalue> found = Spectrum.Of(a).Isolated;
        AreExactly(a, found, Enumerable.Repeat(new Complex(3, 0), size));
        Assert.That(found.Single().GeometricMultiplicity, Is.EqualTo(vectors));
        Assert.That(Spectrum.Near(a, 3.2)!.Multiplicity, Is.EqualTo(size));
    }

    [Test]
    public void Close_eigenvalues_are_told_apart([Values(1e-4, 1e-8, 1e-10, 1e-12)] double gap)
    {
        QtMatrix<double> a = Planted(s_free, new[,] { { 3, 0 }, { 0, 3 + gap } });
        AreExactly(a, Spectrum.Of(a).Isolated, [3, 3 + gap], 1e-14);
    }

    [Test]
    public void A_curve_that_is_run_twice_doubles_the_eigenvalue(
        [Values(0, 1e-16)] double rounding, [Values(2, 1 + 1e-6)] double c)
    {
        QtMatrix<double> a = QtMatrix.Toeplitz([0, rounding, 1], [0, 0, 1]).WithCorrection(new[,] { { c, 0 }, { 0, c } });
        IReadOnlyList<Eigenvalue> found = Spectrum.Of(a).Isolated;
        AreExactly(a, found, [c + 1 / c, c + 1 / c], 1e-14);
        Assert.That(found.Single().GeometricMultiplicity, Is.EqualTo(2));
    }

    [Test]
    public void An_eigenvalue_on_the_curve_is_not_isolated([Values(0.3, 2)] double value) =>
        Assert.That(Spectrum.Of(Planted(s_free, new[,] { { value } })).Isolated, Is.Empty);

    [Test]
    public void The_margin_grows_where_rounding_hides_the_count()
    {
        // The free beam: its symbol has a fourfold zero, at which the constant and the linear sequence meet the boundary rows.
        QtMatrix<double> beam = QtMatrix.Toeplitz([6, -4, 1], [6, -4, 1]).WithCorrection(new[,] { { -5, 2 }, { 2, -1.0 } });
        Spectrum hermitian = Spectrum.Of(beam), turned = Spectrum.Of(Complex.ImaginaryOne * beam.ToComplex());
        Assert.That(hermitian.Isolated.Concat(turned.Isolated), Is.Empty);
        Assert.That((hermitian.Margin < 16e-8, hermitian.Warning), Is.EqualTo((true, (string?)null)));
        Assert.That(turned.Margin, Is.InRange(1e-6, 1e-2));
        Assert.That(turned.Warning, Does.Contain("may be missing"));
    }

    [Test]
    public void Triangular_symbols_keep_the_diagonal_of_a_triangular_corner()
    {
        QtMatrix<double> lower = QtMatrix.Toeplitz([1, 1], [1]).WithCorrection(new[,] { { 2, 0 }, { 0.3, -4.0 } });
        AreExactly(lower, Spectrum.Of(lower).Isolated, [3, -3]);
        AreExactly(lower.Transpose(), Spectrum.Of(lower.Transpose()).Isolated, [3, -3]);

        QtMatrix<double> cutShift = QtMatrix.Toeplitz([0, 1], [0]).WithCorrection(new[,] { { 0 }, { -1.0 } });
        AreExactly(cutShift, Spectrum.Of(cutShift, embedded: true).Embedded, [0]);
    }

    [Test]
    public void Constant_symbols_have_the_other_eigenvalues_of_their_corner([Values(0, 5)] double constant,
        [Values(0, 1e-13, 1e-200)] double band)
    {
        QtMatrix<double> toeplitz = QtMatrix.Toeplitz([constant, band], [constant, 2 * band]);
        QtMatrix<double> a = toeplitz.WithCorrection(new[,] { { 1, 2, 0 }, { -2, 1, 0 }, { 1, 1, 0.0 } });
        AreExactly(a, Spectrum.Of(a).Isolated, [new(constant + 1, 2), new(constant + 1, -2)]);
        Assert.That(Spectrum.Of(toeplitz).Isolated, Is.Empty);
        Assert.That(Spectrum.Of(toeplitz.WithCorrection(Corner(4, 4, (i, j) => j == i + 1 ? 1.0 : 0))).Isolated, Is.Empty);
    }

    [Test]
    public void A_walk_that_restarts_has_the_eigenvalue_one_with_a_constant_vector()
    {
        QtMatrix<double> a = QtMatrix.Toeplitz([0, 0.3], [0, 0.2]).WithCorrection(new[,] { { 0.3 } }).WithLimit([0.25, 0.25]);
        Eigenvalue one = Spectrum.Of(a).Isolated.Single();
        AreExactly(a, [one], [1]);
        Assert.That(one.Vector(500).Max(x => (x - 1).Magnitude), Is.LessThan(1e-14));
    }

    [Test]
    public void A_limit_row_keeps_the_outliers_of_a_large_section([Range(0, 3)] int seed)
    {
        // A section of a matrix with a limit row has the same outliers: its last rows disturb only the far end of a vector.
        var random = new Random(seed);
        QtMatrix<Complex> a = random.Qt<Complex>(2, 1).WithCorrection(Corner(3, 4, (_, _) => 2 * random.Number<Complex>()))
            .WithLimit([2, -1, 1.5]);
        IReadOnlyList<Eigenvalue> found = Spectrum.Of(a).Isolated;
        AreExactly(a, [.. found.Where(e => e.Value.Magnitude > 1.1)], SectionEigenvalues(a, 160).Where(z => z.Magnitude > 1.1),
            1e-9);
    }

    [Test]
    public void A_zero_symbol_leaves_the_eigenvalue_of_a_limit_row_or_a_tall_corner()
    {
        QtMatrix<double>[] cases =
            [QtMatrix.Zero<double>().WithLimit([3]), QtMatrix.FromCorner(new[,] { { 3.0 }, { 2 }, { 5 } })];
        foreach (QtMatrix<double> a in cases)
            Assert.That((Spectrum.Of(a).Isolated.Single().Value - 3).Magnitude, Is.LessThan(1e-14));
    }

    [Test]
    public void Scale_changes_nothing([Values(1e-150, 1e-12, 1e-7, 1e7, 1e150)] double scale)
    {
        Spectrum plain = Spectrum.Of(NonNormal()), scaled = Spectrum.Of(scale * NonNormal());
        AreExactly(scale * NonNormal(), scaled.Isolated, plain.Isolated.Select(e => scale * e.Value), 1e-12 * scale);
        Assert.That(scaled.Margin / scale, Is.EqualTo(plain.Margin).Within(1e-4).Percent);
        Assert.That(scaled.WindingNumber(scale * new Complex(0.1, 0.2)), Is.EqualTo(plain.WindingNumber(new(0.1, 0.2))));
    }

    [Test]
    public void Every_back_end_agrees([ValueSource(typeof(TestBackends), nameof(TestBackends.Names))] string backend)
    {
        QtMatrix<double> a = NonNormal(Corner(12, 12, (i, j) => Math.Sin(1 + i * j + j * j + 3 * i)));
        AreExactly(a, Spectrum.Of(a.WithContext(Samples.On(backend))).Isolated, Spectrum.Of(a).Isolated.Select(e => e.Value));
    }

    [Test]
    public void Near_finds_the_eigenvalue_at_a_guess_or_else_the_nearest()
    {
        QtMatrix<double> a = NonNormal();
        foreach (Eigenvalue e in Spectrum.Of(a).Isolated)
            AreExactly(a, [Spectrum.Near(a, e.Value + new Complex(0.02, -0.01))!], [e.Value]);
        Assert.That(Spectrum.Near(a, new(0, -1e9))!.Value.Imaginary, Is.EqualTo(-4.552036737687119).Within(1e-12));
        Assert.That(Spectrum.Near(s_free.WithCorrection(new[,] { { 1 + 1e-6 } }), 1)!.Value.Real,
            Is.EqualTo(2 + 1e-12).Within(1e-15));
        Assert.That(Spectrum.Near(s_free.WithCorrection(new[,] { { 0.9 } }), 2.1), Is.Null);
        Assert.That(Spectrum.Near(QtMatrix.Zero<double>(), 0), Is.Null);
        Assert.That(Spectrum.Near(QtMatrix.FromCorner(new[,] { { 2.0 } }), 0)!.Value.Real, Is.EqualTo(2).Within(1e-15));

        QtMatrix<double> embedded = Planted(QtMatrix.Toeplitz([0, 2, 0.3], [0, 0.5]), new[,] { { 0.2 } });
        AreExactly(embedded, [Spectrum.Near(embedded, 0.25)!], [0.2]);
    }

    [Test]
    public void Bad_input_limits_and_cancellation_are_named()
    {
        QtMatrix<double> a = NonNormal();
        Assert.Throws<ArgumentNullException>(() => Spectrum.Of<double>(null!));
        Assert.Throws<ArgumentException>(() => Spectrum.Near(a, double.NaN));
        Assert.Throws<ArgumentOutOfRangeException>(() => Spectrum.Of(a).Isolated[0].Vector(5, index: 1));
        Assert.Throws<LimitExceededException>(() => Spectrum.Of(a).Isolated[0].Vector(int.MaxValue));
        Assert.Throws<OperationCanceledException>(() => Spectrum.Of(a, cancellation: new(canceled: true)));
        Assert.That(Refusal<LimitExceededException>(new() { Limits = new() { MaxRank = 5 } }), Does.Contain("MaxRank"));
        Assert.That(Refusal<LimitExceededException>(new() { Limits = new() { MaxFactorBytes = 4096 } }),
            Does.Contain("MaxFactorBytes"));
        Assert.That(Refusal<NotConvergedException>(new() { Tolerance = 1e-18 }), Does.Contain("above the tolerance"));

        string Refusal<TException>(QtContext context) where TException : Exception =>
            Assert.Throws<TException>(() => Spectrum.Of(a.WithContext(context)))!.Message;
    }

    [Test]
    public void Other_algorithms_get_the_eigenvalues_at_the_scale_of_the_matrix_or_a_failure([Values(1, 1e30)] double scale)
    {
        QtMatrix<double> a = scale * s_free.WithCorrection(new[,] { { 2.0 } });
        (Complex[] values, double margin) = IsolatedEigenvalues.Of(new(new() { Tolerance = 1e-20 }), a.Value).Value;
        Assert.That((values.Single() / scale - 2.5).Magnitude, Is.LessThan(1e-14));
        Assert.That(margin / scale, Is.InRange(1e-8, 2e-8));
        foreach (Limits limits in (Limits[])[new() { MaxRank = 1 }, new() { MaxFactorBytes = 2048 }])
        {
            Failure? failure = IsolatedEigenvalues.Of(new(new() { Limits = limits }), a.Value).Failure;
            Assert.That(failure?.Cause, Is.EqualTo(Cause.LimitExceeded));
        }
    }

    [Test]
    public void A_missed_tolerance_reports_the_residual_that_was_reached()
    {
        QtMatrix<double> a = NonNormal().WithContext(new() { Tolerance = 1e-18 });
        Assert.That(Assert.Throws<NotConvergedException>(() => Spectrum.Of(a))!.Residual, Is.InRange(1e-18, 1e-14));
    }

    private static Complex[] SectionEigenvalues<T>(QtMatrix<T> a, int order) where T : unmanaged, INumberBase<T>
    {
        Mat<T> section = Workspace.Heap.Matrix<T>(order, order);
        var values = new Complex[order];
        a.CopySection(section);
        new Engine(a.Context).Dense<T>().Schur(section, default, values);
        return values;
    }
}
