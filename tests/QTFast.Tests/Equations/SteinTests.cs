using QTFast.Tests.Oracles;
using static QTFast.Tests.Oracles.Samples;

namespace QTFast.Tests.Equations;

public sealed class SteinTests
{
    private static readonly SolverMethod[] s_methods =
        [SolverMethod.Auto, SolverMethod.Galerkin, SolverMethod.Adi, SolverMethod.FixedPoint];

    private static readonly QtMatrix<double> s_c = new Random(1).Qt<double>(4, 6, 10, 12, 2);

    [Test]
    public void Sums_a_geometric_series([ValueSource(nameof(s_methods))] SolverMethod method)
    {
        // With the shift down for M and the shift up for N, each term moves the corner one step along the diagonal.
        QtMatrix<double> m = Band<double>(-800, 0, 0), n = Band<double>(0, 0, 0.001);
        QtMatrix<double> x = Stein.Solve(m, n, Entry<double>(0, 0, -1), new() { Method = method }).X;
        for (int i = 0; i < 50; i++)
            Assert.That((double[])[x[i, i], x[i, i + 1]], Is.EqualTo([Math.Pow(0.8, i), 0]).Within(1e-11));
    }

    [Test]
    public void The_fixed_point_needs_small_radii_not_small_norms()
    {
        QtMatrix<double> m = Band<double>(0, 0.5, 0.1) + Entry<double>(0, 3, 40), n = Band<double>(0.2, 0.3, 0.2);
        QtMatrix<double> x = Stein.Solve(m, n, s_c, new() { Method = SolverMethod.FixedPoint }).X;
        Assert.That(Rows.Stein(m, n, s_c, x), Is.LessThanOrEqualTo(1e-12));
    }

    [Test]
    public void Large_radii_are_solved_by_the_methods_that_can([ValueSource(nameof(s_methods))] SolverMethod method)
    {
        QtMatrix<double> m = Band<double>(0.5, 2, 0.3), n = Band<double>(1, 3, 1);
        Func<QtMatrix<double>> solve = () => Stein.Solve(m, n, s_c, new() { Method = method }).X;
        if (method == SolverMethod.FixedPoint)
            Assert.That(solve, Throws.InstanceOf<NotConvergedException>().With.Message.Contains("ρ(M) ρ(N) < 1"));
        else
            Assert.That(Rows.Stein(m, n, s_c, solve()), Is.LessThanOrEqualTo(1e-12));
    }

    [Test]
    public void Real_matrices_with_complex_spectra_take_a_complex_constant([ValueSource(nameof(s_methods))] SolverMethod method)
    {
        QtMatrix<Complex> m = Band<double>(-0.4, 0.1, 0.4).WithCorrection(new[,] { { 0, 0.3 }, { -0.3, 0 } }).ToComplex();
        QtMatrix<Complex> n = Band<double>(0.45, 0, -0.45).ToComplex(), c = new Random(2).Qt<Complex>(3, 3, 5, 4, 2);
        Assert.That(Rows.Stein(m, n, c, Stein.Solve(m, n, c, new() { Method = method }).X), Is.LessThanOrEqualTo(1e-12));
    }

    [Test]
    public void Limit_rows_pass_through([ValueSource(nameof(s_methods))] SolverMethod method)
    {
        var random = new Random(4);
        QtMatrix<double> m = 0.9 * random.Qt<double>(2, 3, 4, 4, 1, limit: 3), n = random.Qt<double>(3, 1, 6, 2, 2, limit: 5);
        QtMatrix<double> x = Stein.Solve(m, n, s_c, new() { Method = method }).X;
        Assert.That(x.Limit.Length, Is.Positive);
        Assert.That(Rows.Stein(m, n, s_c, x), Is.LessThanOrEqualTo(1e-12));
    }
}
