using QTFast.Kernels.Toeplitz;

namespace QTFast.Kernels.Tests.Toeplitz;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class RecurrenceTests<T> where T : unmanaged, INumberBase<T>
{
    [Test]
    public void Every_small_shape_has_a_small_residual([Values(0, 1, 2, 3, 7, 8, 9, 20, 70)] int order, [Values] bool upper)
    {
        var random = new Random(order);
        for (int rows = 0; rows <= 40; rows++)
        {
            for (int columns = 0; columns <= 7; columns++)
            {
                int start = upper || columns % 2 == 0 ? 0 : random.Next(rows + 1);
                Check(random, Dominant(random, order), upper, rows, columns, start);
            }
        }
    }

    [Test]
    public void Long_columns_have_a_small_residual([Values(1, 2, 13, 1100)] int order, [Values] bool upper)
    {
        var random = new Random(order);
        foreach (int rows in new[] { 1024, 1025, 2051 })
            Check(random, Dominant(random, order), upper, rows, order > 100 ? 1 : 5, upper ? 0 : rows % 7);
    }

    [Test]
    public void Clustered_roots_near_the_circle_have_a_small_residual(
        [Values(1, 2, 3, 6)] int order, [Values(1e-4, 0.1, 1)] double distance, [Values] bool upper)
    {
        var random = new Random(order);
        T[] c = [T.One, .. new T[order]];
        T inverseRoot = Scalar.From<T>(Complex.FromPolarCoordinates(1 / (1 + distance), Scalar.IsComplex<T>() ? 0.7 : 0));
        for (int factor = 0; factor < order; factor++)
        {
            for (int k = order; k > 0; k--)
                c[k] -= inverseRoot * c[k - 1];
        }
        foreach (int rows in Enumerable.Range(1, 20).Concat([128, 129, 1500]))
            Check(random, c, upper, rows, 1 + rows % 11, upper ? 0 : rows % 5 * rows / 7);
    }

    [Test]
    public void The_scale_of_the_matrix_does_not_matter([Values(1e-150, 1e150)] double scale, [Values(1, 4)] int order)
    {
        var random = new Random(order);
        Check(random, [.. Dominant(random, order).Select(c => Scalar.Scale(c, scale))], upper: false, 100, 3, 0);
    }

    [Test]
    public void A_decaying_tail_ends_in_zeros([Values(1, 2)] int order, [Values] bool upper)
    {
        T[] c = [T.One, Scalar.From<T>(-0.95), Scalar.From<T>(0.001)];
        var x = new T[20000];
        x[upper ? ^1 : 0] = T.One;
        Recurrence<T>.Plan(c.AsSpan(0, order + 1), upper, Workspace.Heap).Solve(new(x, x.Length, 1));
        Assert.That(x[upper ? 0 : ^1], Is.EqualTo(T.Zero));
    }

    [Test]
    public void A_warm_plan_and_solve_allocate_nothing([Values(1, 5)] int order)
    {
        var random = new Random(1);
        T[] c = Dominant(random, order);
        Mat<T> x = random.Mat<T>(2000, 3);
        long allocated = 0;
        for (int round = 0; round < 2; round++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            using (var workspace = Workspace.Open())
                Recurrence<T>.Plan(c, upper: true, workspace).Solve(x);
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }
        Assert.That(allocated, Is.Zero);
    }

    [Test]
    public void Misuse_is_refused()
    {
        Assert.Throws<ArgumentException>(() => Recurrence<T>.Plan([], upper: true, Workspace.Heap));
        Assert.Throws<ArgumentException>(() => Recurrence<T>.Plan([T.Zero, T.One], upper: true, Workspace.Heap));
        Mat<T> x = Workspace.Heap.Zeros<T>(4, 1);
        Assert.Throws<ArgumentOutOfRangeException>(() => Recurrence<T>.Plan([T.One], true, Workspace.Heap).Solve(x, 1));
        Assert.Throws<ArgumentOutOfRangeException>(() => Recurrence<T>.Plan([T.One], false, Workspace.Heap).Solve(x, 5));
    }

    private static T[] Dominant(Random random, int order)
    {
        T[] c = random.Vector<T>(order + 1);
        c[0] = Scalar.Scale(c[0], (1.0001 * c.Skip(1).Sum(Scalar.Abs) + 1e-3) / Scalar.Abs(c[0]));
        return c;
    }

    private static void Check(Random random, T[] c, bool upper, int rows, int columns, int start)
    {
        Mat<T> x = random.Mat<T>(rows, columns);
        using var memory = new GuardedMemory(guardBefore: random.Next(2) == 0);
        using var workspace = Workspace.Open();
        MatrixSpan<T> y = memory.Copy<T>(x, random.Next(3));
        Recurrence<T>.Plan(c, upper, workspace).Solve(y, start);
        double worst = 0;
        for (int j = 0; j < columns && rows > 0; j++)
        {
            T[] solved = y.Column(j).ToArray();
            double size = c.Sum(Scalar.Abs) * solved.Max(Scalar.Abs);
            Assert.That(y.Column(j)[..start].SequenceEqual(x.Column(j)[..start]));
            for (int i = start; i < rows; i++)
            {
                T sum = T.Zero;
                for (int k = Math.Min(c.Length - 1, upper ? rows - 1 - i : i); k >= 0; k--)
                    sum += c[k] * solved[upper ? i + k : i - k];
                worst = Math.Max(worst, Scalar.Abs(sum - x[i, j]) / size);
            }
        }

        // The rounding errors of a long sum grow as the root of its length, in plain substitution too.
        Assert.That(worst, Is.LessThan((3 + Math.Sqrt(c.Length) / 4) * Scalar.Epsilon), $"{rows}×{columns} from row {start}");
        Assert.That(y.Data.ToArray().Count(T.IsNaN), Is.EqualTo(y.Data.Length - rows * columns));
    }
}
