using QTFast.Kernels;
using QTFast.Tests.Oracles;
using static QTFast.MatrixFunctions;

namespace QTFast.Tests.Functions;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class ExponentialTests<T> : FunctionFixture<T> where T : unmanaged, INumberBase<T>
{
    [Test]
    public void Agrees_with_the_series([ValueSource(nameof(Shapes))] string shape, [Values(1e-9, 2, 7)] double norm)
    {
        QtMatrix<T> a = Sample(shape).Times(norm), x = Exp(a).X;
        Assert.That(Series.Distance(x, a, Series.Exp(48)), Is.LessThan(1e-12 * Rows.Norm(x)));
    }

    [Test]
    public void Meets_each_tolerance([Values(1e-4, 1e-8, 1e-14)] double tolerance)
    {
        QtMatrix<T> a = With(Sample("general"), tolerance);
        Solution<T> solution = Exp(a);
        Assert.That(solution.Residual, Is.LessThanOrEqualTo(tolerance));
        Assert.That(Series.Distance(solution.X, a, Series.Exp(24)), Is.LessThan(tolerance * Rows.Norm(solution.X)));
    }

    [Test]
    public void A_wide_band_is_undone_by_its_negative()
    {
        QtMatrix<T> a = Sample("wide");
        Assert.That(Rows.Product(Exp(a).X, Exp(-a).X, Identity), Is.LessThan(1e-12));
    }

    [Test]
    public void The_heat_kernel_is_made_of_Bessel_functions([Values(0.5, 30, 1000, 1e5)] double time, [Values(-1, 1)] int edge)
    {
        QtMatrix<T> x = Exp(Laplacian(0, edge).Times(-time)).X;
        int width = 20 + (int)(12 * Math.Sqrt(time));
        double[] g = Series.ScaledBessel(2 * time, 3 * width + 2);
        foreach (int i in (int[])[0, width / 8, width])
        {
            double error = Enumerable.Range(0, 2 * width)
                .Sum(j => Scalar.Abs(x[i, j] - Scalar.From<T>(g[Math.Abs(i - j)] + edge * g[i + j + (edge < 0 ? 2 : 1)])));
            Assert.That(error, Is.LessThan(Math.Max(1e-12, 1e-15 * time)));
        }
    }

    [Test]
    public void A_generator_gives_a_stochastic_matrix_that_tends_to_its_stationary_law()
    {
        QtMatrix<T> x = Exp((Band(2, -3, 1) + Corner(new double[,] { { 2 } })).Times(500)).X;
        foreach (int i in (int[])[0, 10, 500, 5000])
            Assert.That(Scalar.Abs(Rows.Sum(x, i) - T.One), Is.LessThan(2e-12));
        for (int j = 0; j < 20; j++)
            Assert.That(Scalar.Real(x[3, j]), Is.EqualTo(Math.Pow(0.5, j + 1)).Within(1e-12));
    }

    [Test]
    public void A_pure_birth_process_has_a_Poisson_law_far_from_the_diagonal()
    {
        QtMatrix<T> x = Exp(Band(0, -300, 300)).X;
        double mass = Math.Exp(-300);
        for (int k = 0; k < 500; mass *= 300.0 / ++k)
            Assert.That(Scalar.Real(x[7, 7 + k]), Is.EqualTo(mass).Within(1e-13));
    }

    [Test]
    public void A_far_from_normal_corner_keeps_its_digits()
    {
        QtMatrix<T> x = Exp(Corner(new[,] { { -1, 1e4 }, { 0, -2 } })).X;
        Assert.That(Scalar.Real(x[0, 1]), Is.EqualTo(1e4 * (Math.Exp(-1) - Math.Exp(-2))).Within(1e-8));
    }

    [Test]
    public void The_Schrodinger_group_follows_the_method_of_images()
    {
        QtMatrix<Complex> x = Exp(Laplacian().ToComplex() * new Complex(0, 20)).X;
        Assert.That(Series.ImageError(x, s => Complex.Exp(new(0, 20 * s)), -1), Is.LessThan(1e-12));
    }

    [Test]
    public void A_shift_scales_the_result_to_the_ends_of_the_range([Values(-650, 650)] double shift) =>
        Assert.That(RelativeDistance(Exp(Laplacian(shift)).X.Times(Math.Exp(-shift)), Exp(Laplacian()).X), Is.LessThan(2e-12));

    [Test]
    public void Zero_and_tiny_matrices_give_the_identity([Values(0, 1e-150)] double size) =>
        Assert.That(Rows.Distance(Exp(Sample("general").Times(size)).X, Identity), Is.LessThan(1e-15));

    [Test]
    public void Results_out_of_range_are_refused()
    {
        Assert.That(() => Exp(Laplacian().Times(200)), Throws.TypeOf<OverflowException>().With.Message.Contains("symbol"));
        Assert.That(() => Exp(Laplacian().Times(1e150)), Throws.TypeOf<OverflowException>());
        Assert.That(() => Exp(Corner(new[,] { { 1e5 } })), Throws.TypeOf<OverflowException>().With.Message.Contains("overflows"));
        Assert.That(() => Exp(Laplacian(-1e6)), Throws.TypeOf<OverflowException>().With.Message.Contains("underflows"));
        Assert.That(
            () => Exp(Laplacian().Times(-1e150)),
            Throws.TypeOf<NotConvergedException>().With.Message.Contains("ill-conditioned"));
    }
}
