using QTFast.Kernels.Fourier;

namespace QTFast.Kernels.Tests.Fourier;

internal sealed class PointwiseTests
{
    private delegate void Function(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, Span<Complex> result);

    [Test]
    public void Products_and_quotients_match_scalar_arithmetic()
    {
        Check(Pointwise.Multiply, (a, b) => a * b, Wide);
        Check(Pointwise.Divide, (a, b) => a / b, Wide);
        Check((a, _, result) => Pointwise.Reciprocal(a, result), (a, _) => 1 / a, Wide);
    }

    [Test]
    public void Exp_matches_the_scalar_function(
        [Values(1e-9, 1, 10, 690)] double size, [Values(1e-9, 4, 1e5, 1e9)] double angle) =>
        Check(
            (a, _, result) => Pointwise.Exp(a, result), (a, _) => Complex.Exp(a),
            r => new(size * r.Number<double>(), angle * r.Number<double>()));

    [Test]
    public void Log_matches_the_scalar_function()
    {
        Check(Log, (a, _) => Complex.Log(a), Wide, floor: 1);
        Check(Log, (a, _) => Complex.Log(a), r => 2 * r.Number<Complex>(), floor: 0.5);
        Check(Log, (a, _) => Complex.Log(a), r => r.Number<Complex>() * Math.Pow(10, 300 * r.Number<double>()), floor: 1);
    }

    [Test]
    public void Log_keeps_small_arguments_and_the_sides_of_the_cut()
    {
        Complex[] a = [new(-2, 0.0), new(-2, -0.0), new(0, 3), new(-0.0, -3), new(5, 1e-30), new(1, 1), new(-1, -1), new(1, 0)];
        var result = new Complex[a.Length];
        Pointwise.Log(a, result);
        Assert.That(result.Select(z => z.Imaginary), Is.EqualTo(a.Select(z => z.Phase)).Within(1).Ulps);
    }

    [Test]
    public void Values_out_of_range_are_as_the_scalar_functions_give_them([Values(0, 800, -800, double.NaN, 1e-200)] double odd)
    {
        Complex[] a = [.. Enumerable.Repeat(Complex.One, 19)], result = new Complex[a.Length];
        a[5] = odd;
        Pointwise.Exp(a, result);
        Assert.That(result[5].Real, Is.EqualTo(Math.Exp(odd)));
        Pointwise.Log(a, result);
        Assert.That(result[5].Real, Is.EqualTo(Math.Log(Math.Abs(odd))).Within(2).Ulps);
        Assert.That(result.Where((_, k) => k != 5), Is.All.EqualTo(Complex.Zero));
    }

    [Test]
    public void Lengths_must_agree() => Assert.Throws<ArgumentException>(() => Pointwise.Exp(new Complex[3], new Complex[2]));

    private static void Log(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, Span<Complex> result) => Pointwise.Log(a, result);

    private static Complex Wide(Random random) => random.Number<Complex>() * Math.Pow(10, 139 * random.Number<double>());

    private static void Check(
        Function function, Func<Complex, Complex, Complex> expected, Func<Random, Complex> draw, double floor = 0)
    {
        var random = new Random(1);
        double worst = 0;
        foreach (int n in Enumerable.Range(0, 36).Append(5000))
        {
            using var memory = new GuardedMemory(guardBefore: n % 8 == 3);
            Complex[] a = [.. Enumerable.Range(0, n).Select(_ => draw(random))], b = [.. a.Select(_ => draw(random))];
            Span<Complex> result = memory.Copy<Complex>(a);
            function(result, memory.Copy<Complex>(b), result);
            for (int k = 0; k < n; k++)
            {
                Complex exact = expected(a[k], b[k]);
                worst = Math.Max(worst, (result[k] - exact).Magnitude / Math.Max(floor, exact.Magnitude));
            }
        }
        Assert.That(worst, Is.LessThan(4 * Scalar.Epsilon));
    }
}
