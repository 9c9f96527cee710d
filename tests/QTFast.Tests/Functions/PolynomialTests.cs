using QTFast.Kernels;
using QTFast.Tests.Oracles;
using static QTFast.MatrixFunctions;

namespace QTFast.Tests.Functions;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class PolynomialTests<T> : FunctionFixture<T> where T : unmanaged, INumberBase<T>
{
    [Test]
    public void A_polynomial_agrees_with_dense_arithmetic([ValueSource(nameof(Shapes))] string shape)
    {
        double[] c = [0.5, -1, 0, 2, 0.25, -0.75, 0];
        QtMatrix<T> a = Sample(shape).Times(1.3);
        Assert.That(
            Series.Distance(Polynomial(a, Entries(c)).X, a, c),
            Is.LessThan(1e-12 * c.Select((x, k) => Math.Abs(x) * Math.Pow(1.3, k)).Sum()));
    }

    [Test]
    public void A_long_polynomial_is_compressed_on_the_way()
    {
        // The geometric series of a stochastic matrix, whose terms do not shrink.
        QtMatrix<T> a = Band(0.5, 0.25, 0.25) + Corner(new[,] { { 0.25, 0.25 }, { 0.125, -0.125 } });
        QtMatrix<T> sum = Polynomial(a, Entries([.. Enumerable.Repeat(1.0, 600)])).X;
        Assert.That(Rows.Product(Identity - a, sum, Identity - Power(a, 600).X), Is.LessThan(1e-12));
    }

    [Test]
    public void A_result_far_below_its_bound_keeps_its_digits()
    {
        QtMatrix<T> a = Band(0, 0.5, 0.25) + Samples.Entry<T>(0, 3, 100);
        double[] c = [.. new double[12], 1];
        Assert.That(Series.Distance(Polynomial(a, Entries(c)).X, a, c), Is.LessThan(1e-10));
    }

    [Test]
    public void Coefficients_may_make_up_for_the_scale([Values(1e-150, 1e150)] double scale)
    {
        QtMatrix<T> a = Sample("general");
        Assert.That(
            Series.Distance(Polynomial(a.Times(scale), Entries([1, 1 / scale, 1 / scale / scale])).X, a, [1, 1, 1]),
            Is.LessThan(3e-12));
        Assert.That(() => Polynomial(a.Times(scale), Entries([0, 0, 0, 1])), Throws.TypeOf<OverflowException>());
    }

    [Test]
    public void Empty_and_constant_polynomials_work()
    {
        Assert.That(Rows.Norm(Polynomial(Sample("general"), []).X), Is.Zero);
        Assert.That(Rows.Distance(Polynomial(Sample("limit"), Entries([3])).X, Identity.Times(3)), Is.Zero);
        Assert.That(Rows.Distance(Polynomial(QtMatrix.Zero<T>(), Entries([3, 1])).X, Identity.Times(3)), Is.Zero);
        Assert.That(
            () => Polynomial(Identity, Entries([1, double.NaN])),
            Throws.ArgumentException.With.Message.Contains("coefficients[1]"));
    }

    [Test]
    public void A_power_agrees_with_dense_arithmetic([ValueSource(nameof(Shapes))] string shape, [Values(0, 1, 2, 13)] int n)
    {
        QtMatrix<T> a = Sample(shape), x = Power(a, n).X;
        Assert.That(Series.Distance(x, a, [.. new double[n], 1]), Is.LessThan(1e-12 * Rows.Norm(x)));
        Assert.That(x.Context, Is.EqualTo(a.Context));
    }

    [Test]
    public void A_negative_power_is_the_inverse([Values("general", "limit")] string shape)
    {
        QtMatrix<T> a = Sample(shape).Plus(2);
        Assert.That(Rows.Norm<T>((1, [a, a, a, Power(a, -3).X]), (-1, [Identity])), Is.LessThan(1e-11));
        Assert.That(() => Power(Laplacian(), -1), Throws.TypeOf<NoUniqueSolutionException>());
    }

    [Test]
    public void A_high_power_follows_the_method_of_images() => Assert.That(
        Series.ImageError(Power(Band(0.25, 0.5, 0.25), 5000).X, s => Math.Pow(1 - s / 4, 5000), -1), Is.LessThan(1e-12));

    [Test]
    public void Extreme_powers_end_quickly()
    {
        Assert.That(Rows.Distance(Power(-Identity, int.MinValue).X, Identity), Is.Zero);
        Assert.That(Rows.Norm(Power(Samples.Entry<T>(0, 1, 1), 7).X), Is.Zero);
        Assert.That(() => Power(Laplacian(), int.MaxValue), Throws.TypeOf<OverflowException>());
    }

    private static T[] Entries(double[] c) => [.. c.Select(x => Scalar.From<T>(x))];
}
