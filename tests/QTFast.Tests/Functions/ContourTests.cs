using QTFast.Kernels;
using QTFast.Tests.Oracles;
using static QTFast.MatrixFunctions;

namespace QTFast.Tests.Functions;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class ContourTests<T> : FunctionFixture<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The curve is the interval [2, 4], and there is an eigenvalue at 7.0625.</summary>
    private static QtMatrix<T> WithOutlier => Band(0.5, 3, 0.5) + Corner(new[,] { { 4.0 } });

    [Test]
    public void Agrees_with_the_series([ValueSource(nameof(Shapes))] string shape)
    {
        QtMatrix<T> a = Sample(shape).Times(0.5);
        Assert.That(Series.Distance(Apply(a, z => Complex.Log(1 + z)).X, a, Series.Log(48)), Is.LessThan(1e-12));
    }

    [Test]
    public void Meets_each_tolerance([Values(1e-4, 1e-8, 1e-14)] double tolerance)
    {
        QtMatrix<T> a = With(Sample("general"), tolerance), x = Apply(a, Complex.Exp).X;
        Assert.That(Series.Distance(x, a, Series.Exp(24)), Is.LessThan(tolerance * Rows.Norm(x)));
    }

    [Test]
    public void Finds_eigenvalues_away_from_the_curve() =>
        Assert.That(Rows.Product(WithOutlier, Apply(WithOutlier, z => 1 / z).X, Identity), Is.LessThan(1e-12));

    [Test]
    public void Keeps_close_where_the_function_grows_or_is_singular()
    {
        Assert.That(
            Series.ImageError(Apply(Laplacian(), z => Complex.Exp(-500 * z)).X, s => Math.Exp(-500 * s), -1),
            Is.LessThan(1e-12));
        Assert.That(
            Series.ImageError(Apply(Laplacian(0.0625), z => Complex.Pow(z, -0.3)).X, s => Math.Pow(s + 0.0625, -0.3), -1),
            Is.LessThan(1e-12));
    }

    [Test]
    public void A_high_power_does_not_alias() =>
        Assert.That(Scalar.Real(Apply(Band(0, 0, 1), z => Complex.Pow(z, 64)).X[2, 66]), Is.EqualTo(1).Within(1e-12));

    [Test]
    public void Works_at_any_scale([Values(1e-150, 1e150)] double scale) =>
        Assert.That(
            RelativeDistance(Apply(WithOutlier.Times(scale), Complex.Sqrt).X.Times(1 / Math.Sqrt(scale)), Sqrt(WithOutlier).X),
            Is.LessThan(2e-12));

    [Test]
    public void Works_where_the_function_vanishes_on_the_spectrum()
    {
        QtMatrix<T> nilpotent = Samples.Entry<T>(0, 1, 1);
        Assert.That(Rows.Distance(Apply(nilpotent, Complex.Sin).X, nilpotent), Is.LessThan(1e-12));
        Assert.That(Rows.Norm(Apply(QtMatrix.Zero<T>(), Complex.Sin).X), Is.Zero);
        Assert.That(Rows.Norm(Apply(WithOutlier, _ => 0).X), Is.Zero);
    }

    [Test]
    public void Takes_circles_polygons_unions_and_holes()
    {
        QtMatrix<T> shifted = WithOutlier.Plus(-5.5);
        Contour[] contours =
        [
            Contour.Circle(3, 1.5).And(Contour.Circle(7, 1)),
            Contour.Circle(new(4, 1), 6).Without(Contour.Circle(5.5, 0.5)),
            Contour.Polygon(new(1, 1), new(9, 2), new(9, -1), new(1, -1))
                .Without(Contour.Polygon(5, new(5.5, -0.5), 6, new(5.5, 0.5))),
        ];
        foreach (Contour contour in contours)
            Assert.That(Rows.Product(shifted, Apply(WithOutlier, z => 1 / (z - 5.5), contour).X, Identity), Is.LessThan(1e-12));
    }

    [Test]
    public void A_contour_that_does_not_fit_is_refused()
    {
        (Func<Complex, Complex>, Contour, string)[] cases =
        [
            (Complex.Exp, Contour.Circle(3, 2), "misses the part near 7.0625"),
            (Complex.Exp, Contour.Circle(7, 1), "whole spectrum"),
            (Complex.Exp, Contour.Circle(4, 4).And(Contour.Circle(4, 5)), "once round"),
            (Complex.Exp, Contour.Circle(6, 3), "meets the spectrum near 3"),
            (Complex.Exp, Contour.Circle(4, 3.0625), "meets the spectrum at 7.0625"),
            (z => 1 / z, Contour.Circle(4, 5), "singularity inside"),
            (z => z + 1e-9 / (z - 5), Contour.Circle(4, 5), "singularity inside"),
            (Complex.Sqrt, Contour.Circle(4, 5), "contour"),
            (Complex.Conjugate, Contour.Circle(4, 5), "not analytic"),
        ];
        foreach ((Func<Complex, Complex> f, Contour contour, string cause) in cases)
            Assert.That(() => Apply(WithOutlier, f, contour), Throws.ArgumentException.With.Message.Contains(cause));
    }

    [Test]
    public void A_function_that_no_convex_contour_suits_is_refused()
    {
        Func<Complex, Complex>[] cases = [z => 1 / (z - 5.5), z => 1 / (z - 2.7), z => z.Magnitude, _ => double.NaN];
        foreach (Func<Complex, Complex> f in cases)
            Assert.That(() => Apply(WithOutlier, f), Throws.TypeOf<NoUniqueSolutionException>());
    }

    [Test]
    public void A_complex_function_needs_a_complex_matrix()
    {
        static Complex Wave(Complex z) => Complex.Exp(Complex.ImaginaryOne * z);
        if (Scalar.IsComplex<T>())
            Assert.That(Series.ImageError(Apply(Laplacian(), Wave).X, s => Wave(s), -1), Is.LessThan(1e-12));
        else
            Assert.That(() => Apply(Laplacian(), Wave), Throws.ArgumentException.With.Message.Contains("not real"));
    }

    [Test]
    public void A_real_problem_takes_half_the_panels()
    {
        QtMatrix<double> a = Samples.Band<double>(-1, 2, -1);
        Contour circle = Contour.Circle(2, 3);
        Assert.That(
            Apply(a.ToComplex(), Complex.Cos, circle).Iterations - 1,
            Is.EqualTo(2 * (Apply(a, Complex.Cos, circle).Iterations - 1)));
    }

    [Test]
    public void Degenerate_contours_are_refused()
    {
        Assert.That(() => Contour.Circle(0, 0), Throws.ArgumentException);
        Assert.That(() => Contour.Circle(double.NaN, 1), Throws.ArgumentException);
        Assert.That(() => Contour.Polygon(0, 1, 2), Throws.ArgumentException);
        Assert.That(() => Contour.Polygon(), Throws.ArgumentException);
    }
}
