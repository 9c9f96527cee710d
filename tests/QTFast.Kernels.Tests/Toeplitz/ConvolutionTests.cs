using QTFast.Kernels.Backends;
using QTFast.Kernels.Fourier;
using QTFast.Kernels.Toeplitz;

namespace QTFast.Kernels.Tests.Toeplitz;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class ConvolutionTests<T> where T : unmanaged, INumberBase<T>
{
    private const int Toeplitz = 0, Transposed = 1, Hankel = 2;

    [Test]
    public void Every_small_shape_matches_the_definition([Values] Route route)
    {
        var random = new Random(1);
        for (int rows = 0; rows <= 70; rows++)
        {
            for (int band = 0; band <= 33; band++)
            {
                int inputs = random.Next(2) == 0 ? rows : random.Next(71), lowest = random.Next(-band - 5, 6);
                Check(random, route, ManagedFourier.Instance, band, lowest, rows, inputs, random.Next(1, 3));
            }
        }
    }

    [Test]
    public void Long_and_lopsided_shapes_match_the_definition([Values] Route route, [Values] bool fused)
    {
        var random = new Random(2);
        IFourier fourier = fused ? ManagedFourier.Instance : new OtherFourier();
        for (int trial = 0; trial < 60; trial++)
        {
            int band = Size(1200), rows = Size(1200), inputs = Size(1200);
            Check(random, route, fourier, band, random.Next(-band - rows, inputs + 1) / random.Next(1, 4), rows, inputs, 2);
        }
        Check(random, route, fourier, 40, -11, 5000, 4990, 1);
        Check(random, route, fourier, 1100, -500, 1300, 1200, 1);

        int Size(int most) => random.Next(3) == 0 ? random.Next(1, 12) : random.Next(1, most);
    }

    [Test]
    public void Lengths_that_fill_a_transform_exactly_do_not_wrap([Values(127, 128, 129, 320, 384)] int n)
    {
        var random = new Random(n);
        for (int trial = 0; trial < 12; trial++)
            Check(random, Route.Transform, ManagedFourier.Instance, 2 * n + 9, -n - 4, n + trial % 2, n, 1);
    }

    [Test]
    public void A_band_far_from_the_section_gives_zero([Values(int.MinValue, -100, 100, int.MaxValue)] int lowest)
    {
        var random = new Random(3);
        for (int trial = 0; trial < 12; trial++)
            Check(random, Route.Cheapest, ManagedFourier.Instance, 5, lowest, 20, 20, trial % 3);
    }

    [Test]
    public void A_long_transform_matches_the_direct_product([Values(9000, 11000, 16000)] int rows)
    {
        var random = new Random(4);
        using var plan = Convolution<T>.Plan(random.Vector<T>(300), -100, ManagedFourier.Instance);
        Mat<T> x = random.Mat<T>(rows, 1), direct = random.Mat<T>(rows, 1);
        plan.Apply(T.One, x, direct, route: Route.Direct);
        plan.Apply(-T.One, x, direct, accumulate: true, route: Route.Transform);
        Assert.That(direct.Vector.ToArray().Max(Scalar.Abs), Is.LessThan(300 * 4 * Scalar.Epsilon));
    }

    [Test]
    public void Threads_that_share_a_plan_get_the_serial_bits()
    {
        var random = new Random(5);
        T[] a = random.Vector<T>(1500);
        Mat<T>[] inputs = [.. Enumerable.Range(0, 40).Select(k => random.Mat<T>(30 + 97 * k, 2))];
        var serial = Convolution<T>.PlanOwned(a, -700, ManagedFourier.Instance);
        T[][] expected = [.. inputs.Select(x => Product(serial, x))];
        using var shared = Convolution<T>.Plan(a, -700, ManagedFourier.Instance);
        int wrong = 0;
        Thread[] threads = [.. Enumerable.Range(0, 8).Select(t => new Thread(() =>
        {
            foreach (int k in Enumerable.Range(5 * t, inputs.Length).Select(k => k % inputs.Length))
                Interlocked.Add(ref wrong, Product(shared, inputs[k]).SequenceEqual(expected[k]) ? 0 : 1);
        }))];
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());
        Assert.That(wrong, Is.Zero);

        static T[] Product(Convolution<T> plan, Mat<T> x)
        {
            var y = new T[x.Rows * x.Columns];
            plan.Apply(T.One, x, new(y, x.Rows, x.Columns));
            return y;
        }
    }

    [Test]
    public void A_warm_product_allocates_nothing([Values] Route route)
    {
        var random = new Random(6);
        using var plan = Convolution<T>.Plan(random.Vector<T>(900), -400, ManagedFourier.Instance);
        Mat<T> x = random.Mat<T>(2000, 2), y = random.Mat<T>(2000, 2);
        long allocated = 0;
        for (int round = 0; round < 2; round++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            plan.Apply(T.One, x, y, route: route);
            plan.ApplyHankel(T.One, x, y, accumulate: true, route);
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }
        Assert.That(allocated, Is.Zero);
    }

    [Test]
    public void Misuse_is_refused()
    {
        var random = new Random(7);
        var plan = Convolution<T>.Plan([T.One], 0, ManagedFourier.Instance);
        Assert.Throws<ArgumentException>(() => plan.Apply(T.One, random.Mat<T>(3, 2), random.Mat<T>(3, 1)));
        Mat<T> both = random.Mat<T>(3, 1);
        Assert.Throws<ArgumentException>(() => plan.Apply(T.One, both, both));
        plan.Dispose();
        plan.Dispose();
        Assert.Throws<ObjectDisposedException>(() => plan.Apply(T.One, random.Mat<T>(3, 1), random.Mat<T>(3, 1)));
    }

    /// <summary>One product of a random form, between guard pages, with columns that differ by 1e13 in size.</summary>
    private static void Check(
        Random random, Route route, IFourier fourier, int band, int lowest, int rows, int inputs, int columns)
    {
        int form = random.Next(3);
        bool accumulate = random.Next(2) == 0;
        T alpha = random.Number<T>();
        T[] a = random.Vector<T>(band);
        Mat<T> x = Graded(random, inputs, columns), start = Graded(random, rows, columns);
        if (!accumulate)
            start.Span.Data.Fill(Scalar.From<T>(double.NaN));
        using var memory = new GuardedMemory(guardBefore: random.Next(2) == 0);
        MatrixSpan<T> guarded = memory.Copy<T>(x, random.Next(3)), y = memory.Copy<T>(start, random.Next(3));
        using var plan = Convolution<T>.Plan(a, lowest, fourier);
        if (form == Hankel)
            plan.ApplyHankel(alpha, guarded, y, accumulate, route);
        else
            plan.Apply(alpha, guarded, y, accumulate, form == Transposed, route);

        double worst = 0;
        for (int j = 0; j < columns; j++)
        {
            T[] column = x.Column(j).ToArray();
            for (int i = 0; i < rows; i++)
            {
                T sum = T.Zero;
                for (int k = 0; k < band; k++)
                {
                    long d = (long)lowest + k, source = form == Toeplitz ? i + d : form == Transposed ? i - d : d - i;
                    if (source >= 0 && source < inputs)
                        sum += a[k] * column[source];
                }
                T expected = alpha * sum + (accumulate ? start[i, j] : T.Zero);
                worst = Math.Max(worst, Scalar.Abs(y[i, j] - expected) / Math.Pow(1e-13, j));
            }
        }
        string shape = $"form {form}, band {band} from {lowest}, {rows}×{inputs}";
        Assert.That(worst, Is.LessThan((band + 4) * 2 * Scalar.Epsilon), shape);
        Assert.That(y.Data.ToArray().Count(T.IsNaN), Is.EqualTo(y.Data.Length - rows * columns), shape);
    }

    private static Mat<T> Graded(Random random, int rows, int columns)
    {
        Mat<T> block = random.Mat<T>(rows, columns);
        for (int j = 0; j < columns; j++)
        {
            foreach (ref T entry in block.Column(j))
                entry = Scalar.Scale(entry, Math.Pow(1e-13, j));
        }
        return block;
    }

    /// <summary>Transforms that a plan cannot recognise, and so must use through the interface.</summary>
    private sealed class OtherFourier : IFourier
    {
        public int GoodLength(int minimum) => ManagedFourier.Instance.GoodLength(minimum);

        public void Forward(Span<Complex> x) => ManagedFourier.Instance.Forward(x);

        public void Backward(Span<Complex> x) => ManagedFourier.Instance.Backward(x);

        public void Forward(ReadOnlySpan<double> x, Span<Complex> spectrum) => ManagedFourier.Instance.Forward(x, spectrum);

        public void Backward(Span<Complex> spectrum, Span<double> x) => ManagedFourier.Instance.Backward(spectrum, x);
    }
}
