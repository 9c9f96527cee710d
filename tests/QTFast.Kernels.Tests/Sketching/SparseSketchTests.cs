using QTFast.Kernels.Sketching;

namespace QTFast.Kernels.Tests.Sketching;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class SparseSketchTests<T> where T : unmanaged, INumberBase<T>
{
    private const int Height = SparseSketch<T>.Height;

    [Test]
    public void Is_one_linear_map_at_every_length_and_stride([Values] bool guardBefore)
    {
        const int Longest = 100;
        var random = new Random(1);
        Mat<T> identity = Workspace.Heap.Zeros<T>(Longest, Longest), map = Workspace.Heap.Matrix<T>(3 * Height, Longest);
        for (int i = 0; i < Longest; i++)
            identity[i, i] = T.One;
        SparseSketch<T>.Apply(identity, 0, map);

        for (int rows = 1; rows <= Longest; rows++)
        {
            using var memory = new GuardedMemory(guardBefore);
            Mat<T> x = random.Mat<T>(rows, 2);
            MatrixSpan<T> y = memory.Copy<T>(random.Mat<T>(2 * Height, 2), rows % 2);
            SparseSketch<T>.Apply(memory.Copy<T>(x, rows % 3), firstBand: 1, y);
            for (int k = 0; k < 4 * Height; k++)
            {
                T expected = Enumerable.Range(0, rows).Aggregate(T.Zero, (sum, i) => sum + map[Height + k / 2, i] * x[i, k % 2]);
                Assert.That(Scalar.Abs(y[k / 2, k % 2] - expected), Is.LessThan(1e-14));
            }
        }
    }

    /// <summary>The columns span several of the pieces in which the kernel reads them.</summary>
    [Test]
    public void Every_row_of_a_long_block_reaches_one_row_of_each_band()
    {
        const int Rows = 2100, Bands = 2;
        Mat<T> identity = Workspace.Heap.Zeros<T>(Rows, Rows), map = Workspace.Heap.Matrix<T>(Bands * Height, Rows);
        for (int i = 0; i < Rows; i++)
            identity[i, i] = T.One;
        SparseSketch<T>.Apply(identity, 0, map);
        for (int k = 0; k < Bands * Rows; k++)
        {
            T[] band = map.Column(k / Bands).Slice(k % Bands * Height, Height).ToArray();
            Assert.That(Scalar.Abs(band.Single(weight => weight != T.Zero)), Is.InRange(0.2, 2));
        }
    }

    [Test]
    public void Keeps_lengths_on_average([Values(1, 2, 32, 1000)] int period)
    {
        const int Bands = 16, Rows = 6400;
        Mat<T> x = Workspace.Heap.Zeros<T>(Rows, 1), y = Workspace.Heap.Matrix<T>(Bands * Height, 1);
        for (int i = 0; i < Rows; i += period)
            x[i, 0] = T.One;
        SparseSketch<T>.Apply(x, 0, y);
        double gain = y.Vector.ToArray().Sum(Scalar.AbsSquared) / Bands / x.Vector.ToArray().Sum(Scalar.AbsSquared);
        Assert.That(gain, Is.InRange(0.6, 1.6));
    }
}
