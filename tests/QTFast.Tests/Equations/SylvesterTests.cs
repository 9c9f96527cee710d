using QTFast.Tests.Oracles;
using static QTFast.Tests.Oracles.Samples;

namespace QTFast.Tests.Equations;

public sealed class SylvesterTests
{
    private static readonly SolverMethod[] s_methods = [SolverMethod.Auto, SolverMethod.Galerkin, SolverMethod.Adi];
    private static readonly QtMatrix<double> s_a = Band<double>(-1, 2.5, -1);
    private static readonly QtMatrix<double> s_c = QtMatrix.Identity<double>() + QtMatrix.Hankel([1, 0.5, 0.25]);

    [Test]
    public void Agrees_with_a_sine_transform_on_a_large_section(
        [ValueSource(nameof(s_methods))] SolverMethod method,
        [ValueSource(typeof(TestBackends), nameof(TestBackends.Names))] string backend)
    {
        const int N = 80;
        QtMatrix<double> x = Sylvester.Solve(s_a, s_a, s_c, new() { Method = method, Context = On(backend) }).X;

        // The section of A has the eigenvectors sin((i + 1) θₖ), and the eigenvalues 2.5 − 2 cos θₖ.
        double[,] spectral = Sandwich(s_c.Section(N, N));
        for (int k = 0; k < N * N; k++)
            spectral[k / N, k % N] /= 2 * Math.Cos(Angle(k / N)) + 2 * Math.Cos(Angle(k % N)) - 5;
        double[,] dense = Sandwich(spectral);
        Assert.That(Enumerable.Range(0, 400).Max(k => Math.Abs(x[k / 20, k % 20] - dense[k / 20, k % 20])), Is.LessThan(1e-11));

        static double Angle(int k) => Math.PI * (k + 1) / (N + 1);
        static double[,] Sandwich(double[,] m) => Half(Half(m));
        static double[,] Half(double[,] m)
        {
            double[,] transposed = new double[N, N];
            for (int k = 0; k < N * N * N; k++)
            {
                (int row, int column, int mode) = (k % N, k / N % N, k / N / N);
                transposed[column, mode] += Math.Sqrt(2.0 / (N + 1)) * Math.Sin((row + 1) * Angle(mode)) * m[row, column];
            }
            return transposed;
        }
    }

    [Test]
    public void Meets_every_tolerance([ValueSource(nameof(s_methods))] SolverMethod method, [Range(4, 14, 2)] int digits)
    {
        var random = new Random(digits);
        QtMatrix<double> a = Band<double>(-1.02, 2.01, -0.98) + Entry<double>(0, 0, -1);
        QtMatrix<double> b = random.Qt<double>(5, 3, 9, 7, 2).Plus(1.1);
        QtMatrix<double> c = random.Qt<double>(20, 20, 30, 30, 3);
        QtContext context = QtContext.Default with { Tolerance = Math.Pow(10, -digits) };
        Solution<double> solution = Sylvester.Solve(a, b, c, new() { Method = method, Context = context });
        Assert.That(Rows.Sylvester(a, b, c, solution.X), Is.LessThanOrEqualTo(context.Tolerance));
        Assert.That(solution.Residual, Is.LessThanOrEqualTo(context.Tolerance));
    }

    /// <summary>
    /// An indefinite C, and an A that is not symmetric. The second C is just too far from symmetric to pass for it.
    /// </summary>
    [Test]
    public void A_symmetric_Lyapunov_equation_is_solved_with_one_factor(
        [Values(0, 1e-10)] double skew, [ValueSource(typeof(TestBackends), nameof(TestBackends.Names))] string backend)
    {
        QtMatrix<double> a = Band<double>(-1, 2.01, -1) + Entry<double>(0, 1, 0.1);
        QtMatrix<double> half = new Random(3).Qt<double>(9, 9, 200, 90, 4);
        QtMatrix<double> c = half + half.Transpose() + Entry<double>(0, 5, skew);
        QtMatrix<double> x = Lyapunov.Solve(a, c, new() { Context = On(backend) }).X;
        Assert.That(Rows.Sylvester(a, a.Transpose(), c, x), Is.LessThanOrEqualTo(1e-12));
        if (skew == 0)
            Assert.That(Enumerable.Range(0, 60).Select(i => x.Correction[i, 3] - x.Correction[3, i]), Has.All.Zero);
    }

    /// <summary>
    /// X = −A⁻¹/2, whose correction has rank 1. Its entries lose far fewer digits than the condition number allows.
    /// </summary>
    [Test]
    public void A_narrow_gap_costs_little_rank_and_few_digits(
        [Values(1e-2, 1e-3, 1e-4, 1e-5, 1e-6)] double gap, [Values(1, 2)] int threads)
    {
        double diagonal = 2 + gap;
        double root = Math.Sqrt((diagonal - 2) * (diagonal + 2)), ratio = (diagonal - root) / 2;
        QtMatrix<double> a = Band<double>(-1, diagonal, -1).WithContext(new() { Threads = threads });
        QtMatrix<double> x = Sylvester.Solve(a, a, QtMatrix.Identity<double>()).X;
        Assert.That(x.Rank, Is.LessThan(12));
        foreach ((int i, int j) in ((int, int)[])[(0, 0), (500, 700), (3000, 2000)])
        {
            double exact = (Math.Pow(ratio, i + j + 2) - Math.Pow(ratio, Math.Abs(i - j))) / (2 * root);
            Assert.That(x[i, j], Is.EqualTo(exact).Within(1e-11 / root));
        }
    }

    /// <summary>The spectra run side by side, so the shifts are complex. Real data takes them in conjugate pairs.</summary>
    [Test]
    public void Conjugate_shifts_agree_with_complex_arithmetic(
        [Values(2, 5)] double skew, [ValueSource(typeof(TestBackends), nameof(TestBackends.Names))] string backend)
    {
        QtMatrix<double> a = Band<double>(-skew, 1, skew), b = Band<double>(0.5 * skew, 1.2, -0.6 * skew);
        var options = new SolverOptions { Method = SolverMethod.Adi, Context = On(backend) };
        QtMatrix<double> x = Sylvester.Solve(a, b, s_c, options).X;
        QtMatrix<Complex> complex = Sylvester.Solve(a.ToComplex(), b.ToComplex(), s_c.ToComplex(), options).X;
        Assert.That(Rows.Sylvester(a, b, s_c, x), Is.LessThanOrEqualTo(1e-12));
        Assert.That(Rows.Distance(x.ToComplex(), complex), Is.LessThan(1e-9));
    }

    [Test]
    public void Reports_what_it_reached_when_rounding_is_in_the_way([ValueSource(nameof(s_methods))] SolverMethod method)
    {
        var options = new SolverOptions { Method = method, Context = QtContext.Default with { Tolerance = 1e-18 } };
        var failure = Assert.Throws<NotConvergedException<double>>(() => Sylvester.Solve(s_a, s_a, s_c, options))!;
        Assert.That(failure.Message, Does.Contain("rounding"));
        Assert.That(failure.Residual, Is.InRange(1e-18, 1e-14));
        Assert.That(Rows.Sylvester(s_a, s_a, s_c, failure.Best.X), Is.LessThan(1e-14));
    }

    [Test]
    public void Takes_extended_and_given_poles()
    {
        (SolverMethod, Poles, string)[] choices =
        [
            (SolverMethod.Galerkin, Poles.Extended, "galerkin"),
            (SolverMethod.Auto, Poles.Extended, "galerkin"),
            (SolverMethod.Galerkin, Poles.Given([-1, -3]), "galerkin"),
            (SolverMethod.Galerkin, Poles.Given([new(-1, 1), new(-1, -1)]), "galerkin"),
            (SolverMethod.Galerkin, Poles.Given([2, -2]), "galerkin"),
            (SolverMethod.Adi, Poles.Given([-0.8, -3]), "adi"),
            (SolverMethod.Adi, Poles.Given([new(-1.5, 0.5)]), "adi"),
        ];
        foreach ((SolverMethod method, Poles poles, string name) in choices)
        {
            Solution<double> solution = Sylvester.Solve(s_a, s_a, s_c, new() { Method = method, Poles = poles });
            Assert.That(solution.Method, Is.EqualTo(name));
            Assert.That(Rows.Sylvester(s_a, s_a, s_c, solution.X), Is.LessThanOrEqualTo(1e-12));
        }
    }

    [TestCase(2.0, "lies in the spectrum")]
    [TestCase(9.0, "do not make the residual fall")]
    public void Says_when_given_shifts_are_useless(double shift, string cause) => Assert.That(
        () => Sylvester.Solve(s_a, s_a, s_c, new() { Method = SolverMethod.Adi, Poles = Poles.Given([shift]) }),
        Throws.InstanceOf<NotConvergedException>().With.Message.Contains(cause));

    [Test]
    public void Auto_goes_on_when_given_poles_stall()
    {
        QtMatrix<double> a = Band<double>(-1, 2 + 1e-5, -1);
        Solution<double> solution = Sylvester.Solve(a, a, s_c, new() { Poles = Poles.Given([double.PositiveInfinity]) });
        Assert.That(Rows.Sylvester(a, a, s_c, solution.X), Is.LessThanOrEqualTo(1e-12));
    }

    [Test]
    public void Solves_with_spectra_that_the_imaginary_axis_does_not_part([ValueSource(nameof(s_methods))] SolverMethod method)
    {
        QtMatrix<double> a = Band<double>(0.3, 5, -0.2), b = Band<double>(0.5, -2, 0.4);
        QtMatrix<double> x = Sylvester.Solve(a, b, s_c, new() { Method = method }).X;
        Assert.That(Rows.Sylvester(a, b, s_c, x), Is.LessThanOrEqualTo(1e-12));
    }

    [Test]
    public void Solves_with_long_skew_spectra([ValueSource(nameof(s_methods))] SolverMethod method)
    {
        QtMatrix<double> a = Band<double>(-20, 1, 20);
        QtMatrix<double> x = Sylvester.Solve(a, a, s_c, new() { Method = method }).X;
        Assert.That(Rows.Sylvester(a, a, s_c, x), Is.LessThanOrEqualTo(1e-12));
    }

    [Test]
    public void A_high_power_of_z_is_not_aliased_away()
    {
        QtMatrix<double> a = Band<double>(0, 3, 1).Gapped(64), identity = QtMatrix.Identity<double>();
        QtMatrix<double> x = Sylvester.Solve(a, identity, -identity).X;
        double[] entries = [x[0, 0], x[0, 64], x[0, 128], x[0, 1]];
        Assert.That(entries, Is.EqualTo([1.0 / 4, -1.0 / 16, 1.0 / 64, 0]).Within(1e-13));
    }

    [Test]
    public void Lyapunov_takes_the_conjugate_transpose([ValueSource(nameof(s_methods))] SolverMethod method)
    {
        var random = new Random(3);
        QtMatrix<Complex> a = random.Qt<Complex>(3, 2, 6, 8, 2).Plus(new(1.2, 0.7)), c = random.Qt<Complex>(4, 4, 5, 5, 2);
        QtMatrix<Complex> x = Lyapunov.Solve(a, c, new() { Method = method }).X;
        Assert.That(Rows.Sylvester(a, a.ConjugateTranspose(), c, x), Is.LessThanOrEqualTo(1e-12));
    }

    [Test]
    public void Progress_follows_the_history()
    {
        List<Iteration> seen = [];
        Solution<double> solution = Sylvester.Solve(s_a, s_a, s_c, new() { Progress = new Watcher(seen.Add) });
        Assert.That(seen.Select(step => step.Residual), Is.Not.Empty.And.EqualTo(solution.History));
        Assert.That(seen.Select(step => step.Number), Is.EqualTo(Enumerable.Range(1, solution.Iterations)));
    }
}
