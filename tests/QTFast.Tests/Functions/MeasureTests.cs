using System.Globalization;
using QTFast.Kernels;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Functions;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class MeasureTests<T> : FunctionFixture<T> where T : unmanaged, INumberBase<T>
{
    [Test]
    public void The_UL_factors_multiply_back(
        [Values("general", "upper", "lower", "constant", "limit", "wide")] string shape, [Values(1, 1e150)] double scale)
    {
        QtMatrix<T> a = Sample(shape).Plus(1.05).Times(scale);
        (QtMatrix<T> u, QtMatrix<T> l, QtMatrix<T> e) = a.FactorUl();
        Assert.That(Rows.Norm<T>((1, [u, l]), (1, [e]), (-1, [a])), Is.LessThan(1e-13 * scale));
        Assert.That((u.LowerBandwidth, u.Rank, l.UpperBandwidth, l.Rank, l[0, 0]), Is.EqualTo((0, 0, 0, 0, T.One)));
        Assert.That((u.WindingNumber(), l.WindingNumber()), Is.EqualTo((0, 0)));
    }

    [Test]
    public void A_long_ill_conditioned_symbol_is_factored()
    {
        QtMatrix<T> a = (Laplacian(1e-6) * Band(0.2, 1, 0.3).Gapped(60)).ToeplitzPart;
        (QtMatrix<T> u, QtMatrix<T> l, _) = With(a, 1e-14).FactorUl();
        Assert.That(Rows.Product(u, l, a), Is.LessThan(1e-14));
    }

    [Test]
    public void A_symbol_without_UL_factors_is_refused()
    {
        Assert.That(
            () => Band(0, 1, 2).FactorUl(),
            Throws.TypeOf<NoUniqueSolutionException>().With.Message.Contains("winding number 1"));
        Assert.That(() => Laplacian().FactorUl(), Throws.TypeOf<NoUniqueSolutionException>().With.Message.Contains("zero"));
        Assert.That(() => QtMatrix.Zero<T>().FactorUl(), Throws.TypeOf<NoUniqueSolutionException>());
    }

    [Test]
    public void Winding_numbers_count_anticlockwise_turns()
    {
        Assert.That(Band(0, 1, 2).WindingNumber(), Is.EqualTo(1));
        Assert.That(Band(2, 1, 0).Gapped(70).Times(1e-150).WindingNumber(), Is.EqualTo(-70));
        Assert.That(Band(0, 0, 1).WindingNumber(Complex.FromPolarCoordinates(1 - 1e-11, 1)), Is.EqualTo(1));
        Assert.That(Band(0, 0, 1).WindingNumber(Complex.FromPolarCoordinates(1 + 1e-11, 1)), Is.Zero);
        Assert.That(QtMatrix.Zero<T>().WindingNumber(1e-300), Is.Zero);
        Assert.That(() => Laplacian().WindingNumber(1.3), Throws.TypeOf<NoUniqueSolutionException>());
        Assert.That(() => QtMatrix.Zero<T>().WindingNumber(), Throws.TypeOf<NoUniqueSolutionException>());
    }

    [Test]
    public void The_two_norm_is_the_supremum_or_an_isolated_singular_value([Values(1e-150, 1, 1e150)] double scale)
    {
        // |z + 1 − 0.3/z|² = 2.69 + 1.4 c − 1.2 c² with c = cos θ, which peaks between any grid's points.
        Assert.That(
            Band(-0.3, 1, 1).Times(scale).TwoNormEstimate() / scale,
            Is.EqualTo(Math.Sqrt(2.69 + 1.96 / 4.8)).Within(1e-14));
        foreach (double c in (double[])[0.5, 1.01, 1.5, -30])
        {
            double norm = Math.Abs(c) > 1 ? Math.Abs(c + 1 / c) : 2;
            double estimate = (Band(1, 0, 1) + Corner(new[,] { { c } })).Times(scale).TwoNormEstimate();
            Assert.That(estimate / scale, Is.InRange(norm * (1 - (c == 1.01 ? 1e-4 : 1e-12)), norm * (1 + 1e-14)));
        }
        Assert.That(Corner(new[,] { { 3.0, 4 } }).Times(scale).TwoNormEstimate() / scale, Is.EqualTo(5).Within(1e-14));
        Assert.That(QtMatrix.Zero<T>().TwoNormEstimate(), Is.Zero);
    }

    [Test]
    public void The_two_norm_agrees_with_the_power_method_on_a_section()
    {
        QtMatrix<T> a = Sample("toeplitz") + Sample("corner").Times(6);
        T[,] section = a.Section(80, 80);
        (T[] x, double length) = (new Random(2).Vector<T>(80), 0);
        for (int step = 0; step < 300; step++)
        {
            T Entry(int i, int j) => step % 2 == 0 ? section[i, j] : Scalar.Conjugate(section[j, i]);
            T[] y = [.. x.Select((_, i) => x.Select((entry, j) => Entry(i, j) * entry).Aggregate((p, q) => p + q))];
            length = Math.Sqrt(y.Sum(Scalar.AbsSquared));
            x = [.. y.Select(entry => Scalar.Scale(entry, 1 / length))];
        }
        Assert.That(a.TwoNormEstimate(), Is.EqualTo(length).Within(1e-11));
    }

    [Test]
    public void Condition_numbers_match_the_symbol()
    {
        Assert.That(Laplacian(0.5).Times(1e150).TwoNormConditionEstimate(), Is.EqualTo(9).Within(1e-10));
        Assert.That(Laplacian(0.5).InfinityNormCondition(), Is.EqualTo(9).Within(1e-10));
        Assert.That(
            (Laplacian().InfinityNormCondition(), Band(0, 1, 2).TwoNormConditionEstimate()),
            Is.EqualTo((double.PositiveInfinity, double.PositiveInfinity)));
        Assert.That(Identity.WithLimit([T.One]).InfinityNormCondition(), Is.EqualTo(3).Within(1e-12));
        Assert.That(() => Sample("limit").TwoNormEstimate(), Throws.InvalidOperationException);
        Assert.That(() => Sample("limit").TwoNormConditionEstimate(), Throws.InvalidOperationException);
    }

    [Test]
    public void The_diagonal_has_all_three_parts()
    {
        QtMatrix<T> a = (Band(7, 1, 7) + Corner(new[,] { { 2.0 } })).WithLimit([T.One, T.One]);
        Assert.That(a.Diagonal(3).Select(Scalar.Real), Is.EqualTo([4.0, 2, 1]).Within(1e-15));
        Assert.That(a.Diagonal(1, first: 1L << 50), Is.EqualTo([T.One]));
        Assert.That(() => a.Diagonal(-1), Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    [Test]
    public void Vectors_are_multiplied_and_solved_for()
    {
        QtMatrix<T> a = Sample("general").Plus(2);
        T[] x = new Random(3).Vector<T>(20), y = a.Multiply(x), back = a.Solve(y);
        for (int i = 0; i < y.Length; i++)
            Assert.That(
                Scalar.Abs(y[i] - x.Select((entry, j) => a[i, j] * entry).Aggregate((p, q) => p + q)),
                Is.LessThan(1e-14));
        Assert.That(back.Select((entry, i) => Scalar.Abs(entry - x.ElementAtOrDefault(i))), Has.All.LessThan(1e-11));
        Assert.That((y.Length, a.Multiply([]).Length, a.Solve([T.Zero]).Length), Is.EqualTo((23, 0, 0)));
        Assert.That(() => Sample("limit").Multiply(x), Throws.InvalidOperationException);
    }

    [Test]
    public void Text_is_the_same_in_every_locale()
    {
        CultureInfo original = CultureInfo.CurrentCulture, commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat.NumberDecimalSeparator = ",";
        CultureInfo.CurrentCulture = commas;
        try
        {
            string[] lines = (Band(-1, 2.5, 0.25) + Corner(new[,] { { 1.0 } })).ToString().Split(Environment.NewLine);
            Assert.That(lines[0], Does.EndWith("QT matrix, bandwidths 1 below and 1 above, 1x1 correction of rank 1"));
            Assert.That(lines[1..3], Is.EqualTo(["   3.5  0.25     0     0     0  ...", "    -1   2.5  0.25     0     0  ..."]));
            Assert.That(
                MatrixFunctions.Exp(QtMatrix.Zero<T>()).ToString(),
                Does.StartWith("taylor, 1 iteration, residual 0.0e0: "));
        }
        finally
        {
            CultureInfo.CurrentCulture = original;
        }
    }
}
