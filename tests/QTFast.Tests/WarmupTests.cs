namespace QTFast.Tests;

public sealed class WarmupTests
{
    [Test]
    public void It_repeats_a_computation_often_enough_to_be_optimised_and_then_ends()
    {
        int calls = 0;
        Warmup.Run(() => calls++);
        Assert.That(calls, Is.InRange(30, 1000));
    }

    [Test]
    public void Cancelling_stops_it_between_two_runs()
    {
        using var source = new CancellationTokenSource();
        int calls = 0;
        Assert.Throws<OperationCanceledException>(() => Warmup.Run(CancelOnThirdCall, source.Token));
        Assert.That(calls, Is.EqualTo(3));

        void CancelOnThirdCall()
        {
            if (++calls == 3)
                source.Cancel();
        }
    }

    [Test]
    public void Its_own_problems_change_no_later_result()
    {
        QtMatrix<double> a = QtMatrix.Toeplitz([2.5, -1], [2.5, -1]);
        double before = Sylvester.Solve(a, a, a * a).X[0, 0];
        Warmup.Run();
        Assert.That(Sylvester.Solve(a, a, a * a).X[0, 0], Is.EqualTo(before));
    }
}
