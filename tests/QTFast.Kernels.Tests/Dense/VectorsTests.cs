using QTFast.Kernels.Dense;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Kernels.Tests.Dense;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class VectorsTests<T> where T : unmanaged, INumberBase<T>
{
    private static IEnumerable<int> Lengths => Enumerable.Range(0, 36).Concat([255, 256, 257]);

    [Test]
    public void Sums_match_plain_loops_between_guard_pages()
    {
        var random = new Random(3);
        foreach (int n in Lengths)
        {
            T[] x = random.Vector<T>(n), y = random.Vector<T>(n);
            T dot = x.Zip(y, (a, b) => a * b).Aggregate(T.Zero, (sum, term) => sum + term);
            T inner = x.Zip(y, (a, b) => Scalar.Conjugate(a) * b).Aggregate(T.Zero, (sum, term) => sum + term);
            Guarded((memory, _) =>
            {
                Span<T> p = memory.Copy<T>(x), q = memory.Copy<T>(y);
                Assert.That(Scalar.Abs(Vectors<T>.Dot(p, q) - dot), Is.InRange(0, 2 * n * Eps));
                Assert.That(Scalar.Abs(Vectors<T>.Dot(p, q, conjugate: true) - inner), Is.InRange(0, 2 * n * Eps));
                Norms norms = Vectors<T>.Measure(p);
                Assert.That(norms.Sum, Is.EqualTo(x.Sum(Scalar.Abs)).Within(16).Ulps);
                Assert.That(norms.Largest, Is.EqualTo(x.Select(Scalar.Abs).Append(0).Max()).Within(2).Ulps);
                Assert.That(norms.Squares, Is.EqualTo(x.Sum(Scalar.AbsSquared)).Within(16).Ulps);
                Assert.That(Vectors<T>.Squares(p), Is.EqualTo(x.Sum(Scalar.AbsSquared)).Within(16).Ulps);
            });
        }
    }

    [Test]
    public void A_padded_copy_ends_in_zeros_between_guard_pages([Values(0, 1, 7, 8, 9, 30)] int added)
    {
        var random = new Random(5);
        foreach (int n in Lengths)
        {
            Mat<T> a = random.Mat<T>(n, 3), expected = Build(n + added, 3, (i, j) => i < n ? a[i, j] : T.Zero);
            Guarded((memory, gap) =>
            {
                MatrixSpan<T> b = memory.Copy<T>(random.Mat<T>(n + added, 3), gap);
                Matrices<T>.CopyPadded(memory.Copy<T>(a, gap), b);
                Assert.That(Clone<T>(b).Distance(expected), Is.Zero);
            });
        }
    }

    [Test]
    public void Updates_match_plain_loops_between_guard_pages()
    {
        var random = new Random(4);
        foreach (int n in Lengths)
        {
            T[] x = random.Vector<T>(n), y = random.Vector<T>(n);
            T alpha = random.Number<T>();
            Guarded((memory, _) =>
            {
                Span<T> p = memory.Copy<T>(y), q = memory.Copy<T>(x);
                Vectors<T>.Swap(p, q);
                AssertEntries(p, i => x[i]);
                Span<T> sum = memory.Copy<T>(x);
                Vectors<T>.Combine(alpha, p, q, sum);
                AssertEntries(sum, i => y[i] + alpha * x[i]);
                Vectors<T>.AddScaled(alpha, p, q);
                AssertEntries(q, i => y[i] + alpha * x[i]);
                Vectors<T>.Scale(alpha, p, q);
                AssertEntries(q, i => alpha * x[i]);
                Vectors<T>.Conjugate(p, q);
                AssertEntries(q, i => Scalar.Conjugate(x[i]));
            });
        }
    }

    [Test]
    public void LargestPart_is_safe_at_any_scale_and_sees_NaN()
    {
        Assert.That(Vectors<T>.LargestPart([T.One, Scalar.From<T>(-1e300)]), Is.EqualTo(1e300));
        Assert.That(Vectors<T>.LargestPart([Scalar.From<T>(double.NaN), T.One]), Is.NaN);
    }

    [Test]
    public void Different_lengths_are_refused()
    {
        Assert.That(() => Vectors<T>.Dot(new T[2], new T[3]), Throws.ArgumentException);
        Assert.That(() => Vectors<T>.Conjugate(new T[3], new T[2]), Throws.ArgumentException);
        Assert.That(() => Vectors<T>.Swap(new T[3], new T[2]), Throws.ArgumentException);
        Assert.That(() => Vectors<T>.AddScaled(T.One, new T[3], new T[2]), Throws.ArgumentException);
    }

    private static void AssertEntries(Span<T> actual, Func<int, T> expected) =>
        Assert.That(actual.ToArray().Select((x, i) => Scalar.Abs(x - expected(i))).Sum(), Is.InRange(0, 2 * actual.Length * Eps));
}
