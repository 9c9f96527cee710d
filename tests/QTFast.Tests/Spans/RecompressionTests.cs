using QTFast.Kernels.Backends;
using QTFast.Kernels.Tests.Dense;
using QTFast.Spans;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Tests.Spans;

internal sealed class RecompressionTests<T>(string backend) : SpanFixture<T>(backend) where T : unmanaged, INumberBase<T>
{
    [TestCase(0, 4, 3, 0)]
    [TestCase(5, 4, 0, 0)]
    [TestCase(5, 4, 3, 0)]
    [TestCase(2, 3, 7, 2)]
    [TestCase(257, 90, 20, 6)]
    [TestCase(200, 130, 44, 33)]
    public void The_rank_is_found_and_the_product_kept(int m, int n, int width, int rank)
    {
        Mat<T> u = Random.Mat<T>(m, rank).Times(Random.Mat<T>(rank, width)), v = Random.Mat<T>(n, width);
        Mat<T> product = Product(u, v);
        foreach (CompressionMethod method in Enum.GetValues<CompressionMethod>())
        {
            Guarded((memory, gap) =>
            {
                MatrixSpan<T> left = memory.Copy<T>(u, gap), right = memory.Copy<T>(v, gap);
                FactorShape shape = Recompression.Compress(left, right, method, Context);
                Assert.That(shape, Is.EqualTo(rank == 0 ? default : new FactorShape(rank, m, n)));
                AssertKept(Product(Result(left), Result(right)), product, 1e-12);
                if (method == CompressionMethod.Svd)
                    AssertOrthonormal(Result(left).SliceColumns(0, rank));
            });
        }
    }

    [Test]
    public void A_looser_tolerance_drops_columns_and_rows([Values] CompressionMethod method)
    {
        Mat<T> u = Decaying(120), v = Decaying(100), product = Product(u, v);
        FactorShape shape = Recompression.Compress<T>(u, v, method, Context with { Tolerance = 1e-6 });
        Assert.That(shape.Rank, Is.LessThan(14));
        Assert.That(Math.Max(shape.URows, shape.VRows), Is.LessThan(70));
        AssertKept(Product(u, v), product, 1e-6);
        Assert.That(u.Slice(0, 0, shape.URows, shape.Rank).Norm(), Is.EqualTo(u.Norm()));

        Mat<T> Decaying(int rows) =>
            Random.Mat<T>(rows, 20).Map((x, i, j) => x * T.CreateChecked(Math.Exp(-0.3 * i - 0.7 * j)));
    }

    [TestCase(1e150, 1e150)]
    [TestCase(1e-150, 1e-150)]
    [TestCase(1e-300, 1e300)]
    public void Scaling_changes_nothing(double ofU, double ofV)
    {
        Mat<T> u = Random.Mat<T>(100, 3).Times(Random.Mat<T>(3, 8)), v = Random.Mat<T>(80, 8);
        Mat<T> left = u.Scaled(ofU), right = v.Scaled(ofV);
        Assert.That(Recompression.Compress<T>(left, right, context: Context).Rank, Is.EqualTo(3));
        AssertKept(Product(left, right.Scaled(1 / (ofU * ofV))), Product(u, v), 1e-12);
    }

    [Test]
    public void A_refused_call_changes_nothing()
    {
        Mat<T> u = Random.Mat<T>(9, 4), v = Random.Mat<T>(6, 4), before = Clone<T>(u);
        AssertRefused<ArgumentException>("columns", () => Recompression.Compress<T>(u, v.SliceColumns(0, 3)));
        AssertRefused<ArgumentException>("overlap", () => Recompression.Compress<T>(u, u));
        AssertRefused<ArgumentException>("v[5, 2]", () => Recompression.Compress<T>(u, WithEntry(v, 5, 2, double.NaN)));
        AssertRefused<ArgumentException>("method", () => Recompression.Compress<T>(u, v, (CompressionMethod)2));
        AssertRefused<OverflowException>("overflows", () => Recompression.Compress<T>(u.Scaled(1e200), v.Scaled(1e200)));
        AssertRefused<OverflowException>("underflows", () => Recompression.Compress<T>(u.Scaled(1e-200), v.Scaled(1e-200)));
        foreach (CompressionMethod method in Enum.GetValues<CompressionMethod>())
        {
            QtContext narrow = Context with { Limits = new() { MaxRank = 3 } };
            AssertRefused<LimitExceededException>("MaxRank", () => Recompression.Compress<T>(u, v, method, narrow));
        }
        Assert.That(u.Distance(before), Is.Zero);
    }

    [Test]
    public void Threads_agree_and_allocate_nothing([Values] CompressionMethod method)
    {
        Mat<T> u = Random.Mat<T>(800, 10).Times(Random.Mat<T>(10, 24)), v = Random.Mat<T>(700, 24);
        AssertSameOnManyThreads(k =>
        {
            Mat<T> left = Clone<T>(u.Top(100 * (k + 1)));
            Recompression.Compress<T>(left, Clone<T>(v), method, Context);
            return left;
        });
        Assert.That(AllocatedWhenWarm(() => Recompression.Compress<T>(u, v, method, Context)), Is.Zero);
    }

    private static Mat<T> Product(Mat<T> u, Mat<T> v) => u.Times(v.With(Op.Transpose));

    private static void AssertKept(Mat<T> actual, Mat<T> expected, double tolerance) =>
        Assert.That(InfinityNorm(actual.Plus(expected.Scaled(-1))), Is.AtMost(tolerance * InfinityNorm(expected)));
}
