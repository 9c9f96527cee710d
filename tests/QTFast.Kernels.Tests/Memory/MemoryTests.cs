namespace QTFast.Kernels.Tests.Memory;

public sealed class MemoryTests
{
    [Test]
    public void A_slice_views_the_same_memory()
    {
        double[] data = [.. Enumerable.Range(0, 20).Select(i => (double)i)];
        MatrixSpan<double> slice = new MatrixSpan<double>(data, 4, 4, 5).Slice(1, 2, 2, 2);
        Assert.That(slice.Column(1).ToArray(), Is.EqualTo(new[] { 16.0, 17 }));
        slice.Clear();
        Assert.That(data[10..19], Is.EqualTo(new[] { 10.0, 0, 0, 13, 14, 15, 0, 0, 18 }));
    }

    [TestCase(3, 3, 2)]
    [TestCase(3, 4, 3)]
    [TestCase(-1, 1, 1)]
    [TestCase(2, 65537, 65536)]
    public void A_view_that_does_not_fit_is_refused(int rows, int columns, int stride) =>
        Assert.That(() => { _ = new MatrixSpan<double>(new double[10], rows, columns, stride); }, Throws.ArgumentException);

    [Test]
    public void Blocks_start_as_NaN_and_do_not_overlap()
    {
        using var workspace = Workspace.Open();
        Mat<double>[] blocks = [.. Enumerable.Range(1, 60).Select(n => workspace.Matrix<double>(n * n, 1 + n % 7))];
        Assert.That(blocks.Select(b => b[0, 0]), Is.All.NaN);
        foreach (Mat<double> block in blocks)
            block.Span.Data.Fill(block.Rows);
        Assert.That(blocks.All(b => !b.Span.Data.ContainsAnyExcept(b.Rows)));
    }

    [Test]
    public void Misuse_of_a_workspace_is_caught()
    {
        int before = Workspace.OpenCount;
        var workspace = Workspace.Open();
        Assert.That(Workspace.OpenCount, Is.EqualTo(before + 1));
        Assert.That(() => workspace.Matrix<Complex>(int.MaxValue, int.MaxValue), Throws.TypeOf<InsufficientMemoryException>());
        workspace.Dispose();
        Assert.That(workspace.Dispose, Throws.InvalidOperationException);
        Assert.That(() => workspace.Matrix<double>(1, 1), Throws.TypeOf<ObjectDisposedException>());
    }
}
