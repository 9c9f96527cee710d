using QTFast.Kernels.Fourier;

namespace QTFast.Kernels.Tests.Fourier;

internal sealed class ManagedFourierTests
{
    private static readonly ManagedFourier s_fourier = ManagedFourier.Instance;
    private static readonly int[] s_lengths = [1, 2, 4, 8, 16, 32, 64, 128, 192, 256, 320, 384, 512, 640, 1024, 1280, 1536, 2048];

    [Test]
    public void Complex_transforms_match_the_definition([ValueSource(nameof(s_lengths))] int n)
    {
        Complex[] x = Noise(n), expected = Definition(x);
        foreach (bool guardBefore in new[] { false, true })
        {
            using var memory = new GuardedMemory(guardBefore);
            Span<Complex> y = memory.Copy<Complex>(x);
            s_fourier.Forward(y);
            Assert.That(Distance(y, expected), Is.LessThan(2.5 * Scalar.Epsilon));
            s_fourier.Backward(y);
            Assert.That(Distance(y, [.. x.Select(z => z * n)]), Is.LessThan(3 * Scalar.Epsilon));
        }
    }

    [Test]
    public void Real_transforms_match_the_definition([ValueSource(nameof(s_lengths))] int half)
    {
        Complex[] x = [.. Noise(2 * half).Select(z => new Complex(z.Real, 0))], expected = Definition(x)[..(half + 1)];
        foreach (bool guardBefore in new[] { false, true })
        {
            using var memory = new GuardedMemory(guardBefore);
            Span<double> y = memory.Copy<double>([.. x.Select(z => z.Real)]);
            Span<Complex> spectrum = memory.Copy<Complex>(new Complex[half + 1]);
            s_fourier.Forward(y, spectrum);
            Assert.That(Distance(spectrum, expected), Is.LessThan(2.5 * Scalar.Epsilon));
            s_fourier.Backward(spectrum, y);
            Assert.That(Distance([.. y.ToArray().Select(v => v / (2 * half))], x), Is.LessThan(3 * Scalar.Epsilon));
        }
    }

    [Test]
    public void Long_transforms_match_FftSharp([Values(4096, 8192, 131072)] int n)
    {
        Complex[] x = Noise(n), expected = [.. x];
        FftSharp.FFT.Forward(expected);
        s_fourier.Forward(x);
        Assert.That(Distance(x, expected), Is.LessThan(1e-13));
    }

    [Test]
    public void Long_transforms_of_an_impulse_are_roots_of_unity([Values(3 << 13, 5 << 13, 1 << 16)] int n)
    {
        const int Place = 12347;
        var x = new Complex[n];
        x[Place] = 1;
        s_fourier.Forward(x);
        Complex[] roots = [.. Enumerable.Range(0, n).Select(k => Root((long)k * Place, n))];
        Assert.That(Distance(x, roots), Is.LessThan(2 * Scalar.Epsilon));
    }

    [Test]
    public void Good_lengths_are_valid_and_close()
    {
        for (int minimum = 1; minimum < 6000; minimum += 1 + minimum / 16)
        {
            int n = s_fourier.GoodLength(minimum);
            Assert.That(n, Is.InRange(minimum, minimum > 512 ? minimum * 4 / 3 : 2 * minimum));
            s_fourier.Forward(new Complex[n]);
            s_fourier.Forward(new double[n], new Complex[n / 2 + 1]);
        }
    }

    [Test]
    public void Bad_lengths_are_refused()
    {
        Assert.Throws<ArgumentException>(() => s_fourier.Forward(new Complex[7 * 64]));
        Assert.Throws<ArgumentException>(() => s_fourier.Forward(new double[1], new Complex[1]));
        Assert.Throws<ArgumentException>(() => s_fourier.Backward(new Complex[64], new double[128]));
        Assert.Throws<ArgumentOutOfRangeException>(() => s_fourier.GoodLength(int.MaxValue));
    }

    [Test]
    public void Warm_transforms_allocate_nothing([Values(16, 640, 4096)] int n)
    {
        Complex[] z = new Complex[n], spectrum = new Complex[n / 2 + 1];
        double[] x = new double[n];
        long allocated = 0;
        for (int round = 0; round < 2; round++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            s_fourier.Forward(z);
            s_fourier.Backward(z);
            s_fourier.Forward(x, spectrum);
            s_fourier.Backward(spectrum, x);
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }
        Assert.That(allocated, Is.Zero);
    }

    private static Complex[] Noise(int n)
    {
        var random = new Random(n);
        return [.. Enumerable.Range(0, n).Select(_ => new Complex(random.NextDouble() - 0.5, random.NextDouble() - 0.5))];
    }

    private static Complex Root(long k, int n)
    {
        double turns = 2.0 * ((k + n / 2) % n - n / 2) / n;
        return new(double.CosPi(turns), -double.SinPi(turns));
    }

    /// <summary>The sum is compensated, to be more accurate than what it checks.</summary>
    private static Complex[] Definition(Complex[] x)
    {
        int n = x.Length;
        Complex[] roots = [.. Enumerable.Range(0, n).Select(k => Root(k, n))], result = new Complex[n];
        for (int k = 0; k < n; k++)
        {
            Complex lost = 0;
            for (int j = 0; j < n; j++)
            {
                Complex term = x[j] * roots[j * k % n] - lost, sum = result[k] + term;
                lost = sum - result[k] - term;
                result[k] = sum;
            }
        }
        return result;
    }

    private static double Distance(ReadOnlySpan<Complex> actual, Complex[] expected) =>
        Math.Sqrt(actual.ToArray().Zip(expected, (a, b) => Scalar.AbsSquared(a - b)).Sum() / expected.Sum(Scalar.AbsSquared));
}
