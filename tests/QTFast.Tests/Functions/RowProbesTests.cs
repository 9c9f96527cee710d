using QTFast.Algebra;
using QTFast.Functions;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Functions;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class RowProbesTests<T> : FunctionFixture<T> where T : unmanaged, INumberBase<T>
{
    [Test]
    public void An_error_in_one_row_far_down_is_seen([Values(0, 0.5)] double kept)
    {
        const double Size = 1e-6;
        var engine = new Engine(QtContext.Default);
        using var scratch = Workspace.Open();
        QtMatrix<T> near = Sample("general"), far = Samples.Entry<T>(20_000, 20_003, Size);
        Qt<T> a = (near + far).Value, x = (near + far.Times(kept)).Value;
        Mat<T> probes = RowProbes<T>.For(x, a, scratch);
        Mat<T> rows = new PlannedQt<T>(engine, a, scratch).TransposeTimes(engine, probes, scratch);
        Assert.That(RowProbes<T>.Distance(engine, x, probes, rows) / ((1 - kept) * Size), Is.InRange(0.1, 1.001));
    }
}
