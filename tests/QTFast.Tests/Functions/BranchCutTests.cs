using QTFast.Kernels;
using QTFast.Tests.Oracles;
using static QTFast.MatrixFunctions;

namespace QTFast.Tests.Functions;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class BranchCutTests<T> : FunctionFixture<T> where T : unmanaged, INumberBase<T>
{
    [Test]
    public void Agree_with_their_series([ValueSource(nameof(Shapes))] string shape)
    {
        QtMatrix<T> b = Sample(shape).Times(0.5), a = b.Plus(1);
        Assert.That(Series.Distance(Sqrt(a).X, b, Series.Sqrt(48)), Is.LessThan(1e-12));
        Assert.That(Series.Distance(Log(a).X, b, Series.Log(48)), Is.LessThan(1e-12));
    }

    [Test]
    public void Meet_each_tolerance([Values(1e-4, 1e-8, 1e-14)] double tolerance)
    {
        QtMatrix<T> b = Sample("general").Times(0.5), a = With(b.Plus(1), tolerance), root = Sqrt(a).X;
        Assert.That(Rows.Norm<T>((1, [root, root]), (-1, [a])), Is.LessThan(tolerance * Math.Pow(Rows.Norm(root), 2)));
        Assert.That(Series.Distance(Log(a).X, b, Series.Log(56)), Is.LessThan(tolerance));
    }

    [Test]
    public void A_wide_band_obeys_the_identities()
    {
        QtMatrix<T> a = Sample("wide").Plus(1.1), root = Sqrt(a).X, log = Log(a).X;
        Assert.That(Rows.Product(root, root, a), Is.LessThan(1e-12));
        Assert.That(RelativeDistance(Exp(log.Times(0.5)).X, root), Is.LessThan(3e-12));
    }

    [Test]
    public void Ill_conditioned_matrices_follow_the_method_of_images([Values(-1, 1)] int edge)
    {
        double shift = Math.ScaleB(1, -14);
        Assert.That(Series.ImageError(Sqrt(Laplacian(shift, edge)).X, s => Math.Sqrt(s + shift), edge), Is.LessThan(1e-12));
        Assert.That(Series.ImageError(Log(Laplacian(shift, edge)).X, s => Math.Log(s + shift), edge), Is.LessThan(1e-11));
    }

    [Test]
    public void Eigenvalues_beside_the_cut_get_the_principal_branch([Values(1, 1e-3)] double height)
    {
        QtMatrix<T> a = Identity + Corner(new[,] { { -3, -height }, { height, -3 } });
        (QtMatrix<T> root, QtMatrix<T> log) = (Sqrt(a).X, Log(a).X);
        Complex eigenvalue = new(-2, height);
        Assert.That((AsNumber(root) - Complex.Sqrt(eigenvalue)).Magnitude, Is.LessThan(1e-11));
        Assert.That((AsNumber(log) - Complex.Log(eigenvalue)).Magnitude, Is.LessThan(1e-11));

        static Complex AsNumber(QtMatrix<T> x) => Scalar.ToComplex(x[0, 0]) + Complex.ImaginaryOne * Scalar.ToComplex(x[1, 0]);
    }

    [Test]
    public void One_eigenvalue_just_off_the_cut_costs_no_digits(
        [Values(1e-5, -1e-9)] double height, [Values(1, 1e150)] double scale)
    {
        // The first column is that of a triangular matrix, so the first entry of f(A) is f of the first entry of A.
        Complex eigenvalue = new(-2, height);
        QtMatrix<Complex> a = scale * Band(1, 3, 0.5).ToComplex().WithCorrection(new[,] { { eigenvalue - 3 }, { -1 } });
        Assert.That((Sqrt(a).X[0, 0] / Math.Sqrt(scale) - Complex.Sqrt(eigenvalue)).Magnitude, Is.LessThan(3e-12));
        Assert.That((Log(a).X[0, 0] / Complex.Log(scale * eigenvalue) - 1).Magnitude, Is.LessThan(3e-12));
    }

    [Test]
    public void A_curve_in_the_left_half_plane_gets_the_principal_branch()
    {
        Complex turn = Complex.FromPolarCoordinates(1, 3);
        QtMatrix<Complex> a = turn * Laplacian(1).ToComplex();
        Assert.That(Series.ImageError(Sqrt(a).X, s => Complex.Sqrt(turn * (s + 1)), -1), Is.LessThan(1e-12));
        Assert.That(Series.ImageError(Log(a).X, s => Complex.Log(turn * (s + 1)), -1), Is.LessThan(1e-12));
    }

    [Test]
    public void A_curve_along_the_cut_keeps_each_eigenvalue_on_its_side([Values(0.5, 1e-3, -0.5, -2.5)] double height)
    {
        // A small limit on the symbols shows that no resolvent was taken beside the curve.
        (Complex centre, Complex eigenvalue) = (new(-1, 1e-5), new(-2, height));
        QtMatrix<Complex> band = Samples.Band<Complex>(0.3, centre, 0.3), a = band.WithCorrection(new[,]
        {
            { eigenvalue - centre }, { -0.3 },
        }).WithContext(QtContext.Default with { Limits = new() { MaxSymbolLength = 1 << 14 } });
        Assert.That((Sqrt(a).X[0, 0] - Complex.Sqrt(eigenvalue)).Magnitude, Is.LessThan(1e-11));
        Assert.That((Log(a).X[0, 0] - Complex.Log(eigenvalue)).Magnitude, Is.LessThan(1e-11));
        Assert.That(() => Sqrt(a.WithCorrection(new[,] { { -2 - centre }, { -0.3 } })),
            Throws.TypeOf<NoUniqueSolutionException>().With.Message.Contains("on the branch cut, at -2"));
        Assert.That(Series.ImageError(Sqrt(band).X, s => Complex.Sqrt(centre + 0.3 * (2 - s)), -1), Is.LessThan(1e-12));
    }

    [Test]
    public void Extreme_corrections_are_resolved([Values(1e9, -1 + 1e-10)] double entry)
    {
        QtMatrix<T> a = Identity.WithCorrection(new[,] { { Scalar.From<T>(entry) } });
        Assert.That(
            Scalar.Real(Sqrt(a).X[0, 0]),
            Is.EqualTo(Math.Sqrt(1 + entry)).Within(1e-11 * Math.Max(1, Math.Sqrt(1 + entry))));
        Assert.That(Scalar.Real(Log(a).X[0, 0]), Is.EqualTo(Math.Log(1 + entry)).Within(entry > 0 ? 1e-11 : 1e-5));
    }

    [Test]
    public void Far_from_normal_matrices_have_roots()
    {
        QtMatrix<T>[] cases = [Band(-20, 1, 20), Band(-1.5, 2.05, -0.5), Band(1, 3, 0) + Samples.Entry<T>(1, 0, 1e4)];
        foreach (QtMatrix<T> a in cases)
        {
            QtMatrix<T> root = Sqrt(a).X;
            Assert.That(Rows.Product(root, root, a), Is.LessThan(1e-12));
            Assert.That(RelativeDistance(Log(root).X.Times(2), Log(a).X), Is.LessThan(1e-10));
        }
    }

    [Test]
    public void A_computed_symbol_keeps_the_rank_low_though_it_ends_in_a_step()
    {
        double shift = Math.ScaleB(1, -9);
        QtMatrix<T> root = With(Sqrt(Laplacian(shift)).X, new Limits { MaxRank = 128 });
        Assert.That(root.LowerBandwidth, Is.GreaterThan(400));
        Assert.That(Series.ImageError(Log(root).X, s => Math.Log(s + shift) / 2, -1), Is.LessThan(1e-11));
        Assert.That(Series.ImageError(Exp(root).X, s => Math.Exp(Math.Sqrt(s + shift)), -1), Is.LessThan(1e-11));
    }

    [Test]
    public void A_small_logarithm_keeps_its_digits()
    {
        QtMatrix<T> b = Band(1e-10, 0, 2e-10).WithCorrection(new[,] { { Scalar.From<T>(3e-10) } });
        Assert.That(Series.Distance(Log(b.Plus(1)).X, b, Series.Log(4)), Is.LessThan(1e-21));
    }

    [Test]
    public void Scaling_changes_nothing([Values(1e-150, 2e-150, 1e12, 1e150)] double scale)
    {
        QtMatrix<T> a = Sample("general").Plus(1.5);
        Assert.That(RelativeDistance(Sqrt(a.Times(scale)).X.Times(1 / Math.Sqrt(scale)), Sqrt(a).X), Is.LessThan(1e-12));
        Assert.That(Rows.Distance(Log(a.Times(scale)).X.Plus(-Math.Log(scale)), Log(a).X), Is.LessThan(1e-12));
    }

    [Test]
    public void The_logarithm_reaches_both_ends_of_the_doubles([Values(double.Epsilon, 1e-310, double.MaxValue)] double entry) =>
        Assert.That(Scalar.Real(Log(Band(0, entry, 0)).X[0, 0]), Is.EqualTo(Math.Log(entry)).Within(1e-12));

    [Test]
    public void Zero_and_constants_work()
    {
        Assert.That(Rows.Norm(Sqrt(QtMatrix.Zero<T>()).X), Is.Zero);
        Assert.That(Rows.Distance(Sqrt(Identity.Times(9)).X, Identity.Times(3)), Is.LessThan(1e-14));
        Assert.That(Rows.Norm(Log(Identity).X), Is.Zero);
        Assert.That(() => Log(QtMatrix.Zero<T>()), Throws.TypeOf<NoUniqueSolutionException>());
    }

    [Test]
    public void A_spectrum_that_meets_the_cut_is_refused_by_name([Values(1e-4, 1e-12)] double tolerance)
    {
        (QtMatrix<T>, string)[] cases =
        [
            (Laplacian(), "curve meets the branch cut, the negative real axis, at 0"),
            (Identity.Times(-4), "at -4"),
            (Band(0, 1, 2), "winding number 1 "),
            (Band(2, 1, 0), "winding number -1 "),
            (Band(1, 3, 1) + Corner(new[,] { { -5.0 } }), "isolated eigenvalue on the branch cut, at -2.2"),
            ((Band(1, 3, 1) + Corner(new[,] { { -5.0 } })).Times(1e150), "at -2.2E+150"),
            (Identity + Corner(new[,] { { -3.0, 0 }, { 0, -3 } }), "isolated eigenvalue on the branch cut, at -2"),
            (Identity.WithCorrection(new[,] { { Scalar.From<T>(-1 - 1e-7) } }), "isolated eigenvalue on the branch cut"),
            (Identity + Samples.Entry<T>(300, 300, -1.5), "at -0.5"),
            (Identity - Samples.Entry<T>(0, 0, 1), "isolated eigenvalue at 0"),
            (Identity.WithLimit([Scalar.From<T>(-3)]), "at -2"),
        ];
        foreach ((QtMatrix<T> a, string cause) in cases)
        {
            Assert.That(() => Sqrt(With(a, tolerance)), Throws.TypeOf<NoUniqueSolutionException>().With.Message.Contains(cause));
            Assert.That(() => Log(With(a, tolerance)), Throws.TypeOf<NoUniqueSolutionException>().With.Message.Contains(cause));
        }
    }
}
