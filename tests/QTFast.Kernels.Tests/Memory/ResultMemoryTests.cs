namespace QTFast.Kernels.Tests.Memory;

public sealed class ResultMemoryTests
{
    [Test]
    public void A_factor_outlives_a_workspace_for_results_alone([Values] bool isForResult, [Values(50, 2000, 40_000)] int rows)
    {
        Mat<double> factor;
        bool isReleased;
        using (Workspace workspace = isForResult ? Workspace.OpenForResult() : Workspace.Open())
        {
            factor = workspace.Factor<double>(rows, 12);
            factor.Span.Data.Fill(7);
            isReleased = workspace.Releases(factor);
            Assert.That(workspace.Releases(factor.SliceColumns(0, 6)), Is.False, "Half of it would be wasted.");
            Assert.That(workspace.Releases(workspace.Matrix<double>(rows, 12)), Is.False);
        }
        Assert.That(isReleased, Is.EqualTo(isForResult && rows > 50));
        Assert.That(factor[0, 0], isReleased ? Is.EqualTo(7) : Is.NaN);
    }

    [Test]
    public void Results_of_many_threads_do_not_overlap()
    {
        Mat<double>[] blocks = new Mat<double>[120];
        Parallel.For(0, blocks.Length, k =>
        {
            blocks[k] = Workspace.Results.Matrix<double>(9000 + 1700 * k, 1);
            blocks[k].Vector.Fill(k);
        });
        Assert.That(Enumerable.Range(0, blocks.Length).Where(k => blocks[k].Vector.ContainsAnyExcept(k)), Is.Empty);
    }

    /// <summary>A time-stepping loop that keeps a snapshot now and then.</summary>
    [Test]
    public void Few_kept_results_keep_little_memory_alive()
    {
        const int Doubles = 20_000, Kept = 100, Dropped = 30;
        List<double[]> arrays = [];
        for (int k = 0; k < Kept; k++)
        {
            arrays.Add(Slabs.Allocate(Doubles).Array);
            for (int dropped = 0; dropped < Dropped; dropped++)
                Slabs.Allocate(Doubles);
            GC.Collect();
        }
        Assert.That(arrays.Distinct().Sum(array => 8L * array.Length), Is.LessThan(8L * Doubles * Kept + (70 << 20)));
    }
}
