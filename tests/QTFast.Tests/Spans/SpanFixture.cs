using QTFast.Kernels;
using QTFast.Kernels.Tests.Dense;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Spans;

/// <summary>Runs a suite for both scalar types on every back end.</summary>
[TestFixture(typeof(double), "managed")]
[TestFixture(typeof(Complex), "managed")]
[TestFixture(typeof(double), "mkl")]
[TestFixture(typeof(Complex), "mkl")]
[TestFixture(typeof(double), "openblas")]
[TestFixture(typeof(Complex), "openblas")]
internal abstract class SpanFixture<T>(string backend) where T : unmanaged, INumberBase<T>
{
    protected QtContext Context => field ??= Samples.On(backend);

    protected Random Random { get; private set; } = new();

    [SetUp]
    public void Seed() => Random = new(7);

    /// <summary>The leading section of a matrix, entry by entry.</summary>
    protected static Mat<T> Section(QtMatrix<T> a, int rows, int columns) => Naive.Build(rows, columns, (i, j) => a[i, j]);

    protected static Mat<T> WithEntry(Mat<T> a, int row, int column, double value) =>
        a.Map((entry, i, j) => (i, j) == (row, column) ? Scalar.From<T>(value) : entry);

    protected static double InfinityNorm(Mat<T> a) =>
        Enumerable.Range(0, a.Rows).Select(i => Enumerable.Range(0, a.Columns).Sum(j => Scalar.Abs(a[i, j]))).Append(0).Max();

    protected static void AssertRefused<TException>(string cause, Action call) where TException : Exception =>
        Assert.That(call, Throws.InstanceOf<TException>().With.Message.Contains(cause));

    /// <summary>Runs jobs on eight threads at once, from cold, and then one by one: the bits must be the same.</summary>
    protected static void AssertSameOnManyThreads(Func<int, Mat<T>> job)
    {
        Task<Mat<T>>[] threads =
            [.. Enumerable.Range(0, 8).Select(k => Task.Factory.StartNew(() => job(k), TaskCreationOptions.LongRunning))];
        Task.WaitAll(threads);
        for (int k = 0; k < threads.Length; k++)
            Assert.That(threads[k].Result.Distance(job(k)), Is.Zero);
    }
}
