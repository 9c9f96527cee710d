using QTFast.Kernels;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Factors;

[TestFixture(typeof(double), CompressionMethod.Qr)]
[TestFixture(typeof(double), CompressionMethod.Svd)]
[TestFixture(typeof(Complex), CompressionMethod.Qr)]
[TestFixture(typeof(Complex), CompressionMethod.Svd)]
public sealed class CompressionTests<T>(CompressionMethod method) where T : unmanaged, INumberBase<T>
{
    [Test]
    public void Finds_an_exact_rank([Values(1, 31, 255, 257, 1000)] int rows, [Values(1, 7, 40)] int rank)
    {
        QtMatrix<T> a = Redundant(rows, rank), compressed = a.Compress(method);
        Assert.That(compressed.Rank, Is.EqualTo(Math.Min(rows, rank)));
        Assert.That(Rows.Distance(a, compressed), Is.LessThanOrEqualTo(1e-12 * Rows.Norm(a)));
    }

    [Test]
    public void Cuts_a_graded_spectrum_at_the_tolerance([Values(1e-4, 1e-8, 1e-12)] double tolerance)
    {
        QtMatrix<T> a = new Random(2).Qt<T>(0, 0, 600, 500, 60).Correction.WithContext(new() { Tolerance = tolerance });
        QtMatrix<T> compressed = a.Compress(method);
        Assert.That(compressed.Rank, Is.EqualTo(-Math.Log2(tolerance)).Within(8));
        Assert.That(Rows.Distance(a, compressed), Is.LessThanOrEqualTo(tolerance * Rows.Norm(a)));
    }

    [Test]
    public void Keeps_single_entries_that_a_sketch_could_fold_together([Values(1, 25, 32, 64)] int spacing)
    {
        const int Count = 48;
        var u = new T[Count * spacing, Count];
        for (int k = 0; k < Count; k++)
            u[k * spacing, k] = T.One;
        QtMatrix<T> a = QtMatrix.FromFactors(u, u);
        Assert.That(Rows.Distance(a, a.Compress(method)), Is.LessThanOrEqualTo(1e-12));
    }

    [Test]
    public void Keeps_a_faint_wide_row_that_only_the_infinity_norm_sees()
    {
        const int Columns = 40_000;
        T[,] u = { { T.One, T.Zero }, { T.Zero, T.One } }, v = new T[Columns, 2];
        v[0, 0] = T.One;
        for (int j = 0; j < Columns; j++)
            v[j, 1] = Scalar.From<T>(2e-12 / Columns);
        QtMatrix<T> a = QtMatrix.FromFactors(u, v);
        Assert.That(Rows.Distance(a, a.Compress(method)), Is.LessThanOrEqualTo(1e-12));
    }

    [Test]
    public void Tall_factors_take_memory_in_proportion()
    {
        QtMatrix<T> a = Redundant(40_000, 10);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.That(a.Compress(method).Rank, Is.EqualTo(10));
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(Scalar.Parts<T>() * 100_000_000L));
    }

    /// <summary>A matrix of this rank, stored with twice as many columns.</summary>
    private static QtMatrix<T> Redundant(int rows, int rank)
    {
        var random = new Random(rows + rank);
        Mat<T> u = random.Mat<T>(rows, 2 * rank), v = random.Mat<T>(rows + 3, 2 * rank);
        u.SliceColumns(0, rank).Span.CopyTo(u.SliceColumns(rank, rank));
        return new([], [], u, v);
    }
}
