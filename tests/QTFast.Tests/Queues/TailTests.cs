using QTFast.Queues;
using QTFast.Tests.Oracles;
using static QTFast.Tests.Queues.Models;

namespace QTFast.Tests.Queues;

public sealed class TailTests
{
    [Test]
    public void Tails_of_a_product_form_have_six_digits([Range(1, 10)] int model)
    {
        Network n = Network.Model(model);
        var law = StationaryDistribution.Of(RandomWalk.JacksonNetwork((n.L1, n.L2), (n.M1, n.M2), (n.P, n.Q)));
        foreach ((Marginal marginal, double load) in ((Marginal, double)[])[(law.Level, n.Load1), (law.Phase, n.Load2)])
        {
            foreach (double size in (double[])[0.9, 1e-5, 1e-12, 1e-20])
            {
                long length = (long)Math.Ceiling(Math.Log(size) / Math.Log(load));
                AssertSixDigits(marginal.RareTail(length), Math.Pow(load, length));
                Assert.That(marginal.Buffer(size), Is.EqualTo(length - 1));
            }
        }
    }

    /// <summary>Weights that grew all the way across so wide a boundary would leave no digit.</summary>
    [Test]
    public void Tails_of_many_servers_are_those_of_Erlang_C()
    {
        Marginal length =
            Solve(Of("network", "'arrivals': 1, 'service': 2", "'arrivals': 70, 'service': 1, 'servers': 100")).Second.Length;
        double[] weights = [1, .. new double[400]];
        for (int n = 1; n < weights.Length; n++)
            weights[n] = weights[n - 1] * 70 / Math.Min(n, 100);
        AssertSixDigits(length.RareTail(112), weights[112..].Sum() / weights.Sum());
        Assert.That(length.Buffer(1e-6), Is.EqualTo(117));
    }

    [Test]
    public void A_finite_capacity_is_the_buffer_for_any_rare_overflow()
    {
        QueueSolution law = Solve(Walk(
            "{'by': [1, 0], 'rate': 1}, {'by': [-1, 1], 'rate': 2, 'second': {'max': 9}}, {'by': [0, -1], 'rate': 1.2}"));
        Assert.That(law.Second.Length.Buffer(1e-6), Is.EqualTo(10));
    }

    /// <summary>The first tail is set by a branch point, and carries a power of the length.</summary>
    [Test]
    public void Tails_without_a_product_form_match_a_truncated_chain()
    {
        QueueSolution law =
            Solve(Of("priority", "'arrivals': 0.2, 'service': 1", "'arrivals': 0.05, 'service': 1", "'preemptive': true,"));
        var chain = new TruncatedChain(
            60, 60, 1, 1, (i, j, _) => [(i + 1, j, 0, 0.2), (i, j + 1, 0, 0.05), i > 0 ? (i - 1, j, 0, 1) : (0, j - 1, 0, 1)]);
        Assert.That(chain.Probability((_, j) => j >= 22), Is.LessThan(1e-18));
        AssertSixDigits(law.Second.Length.RareTail(22), chain.Probability((_, j) => j >= 22));
        AssertSixDigits(law.First.Length.RareTail(28), Math.Pow(0.2, 28));
        AssertSixDigits(law.Total.Length.RareTail(33), Math.Pow(0.25, 33));
    }

    [Test]
    public void Tails_of_the_shortest_queue_match_a_truncated_chain()
    {
        QueueSolution law = Solve(Of("shortest-queue", "'service': 1", "'service': 2", "'arrivals': 1,"));
        var chain = new TruncatedChain(40, 40, 1, 1, (i, j, _) =>
            [(i + 1, j, 0, (1 + Math.Sign(j - i)) / 2.0), (i, j + 1, 0, (1 - Math.Sign(j - i)) / 2.0), (i - 1, j, 0, 1),
                (i, j - 1, 0, 2)]);
        AssertSixDigits(law.First.Length.RareTail(21), chain.Probability((i, _) => i >= 21));
        AssertSixDigits(law.Total.Length.RareTail(42), chain.Probability((i, j) => i + j >= 42));
    }

    [Test]
    public void The_faster_queue_of_a_fork_has_its_own_tail()
    {
        QueueSolution law = Solve(Of("fork-join", "'service': 20", "'service': 2", "'arrivals': 1,"));
        AssertSixDigits(law.First.Length.RareTail(16), Math.Pow(20, -16));
    }

    [Test]
    public void A_chain_with_limit_rows_has_its_tails()
    {
        // The phase rises at rate 1, and falls back to 0 at rate 1. The level is a queue of its own.
        QtMatrix<double> one = QtMatrix.Identity<double>(), local = QtMatrix.Toeplitz([-6.0], [-6.0, 1]).WithLimit([1]);
        var law = StationaryDistribution.Of(3 * one, local, one, local.PlusIdentity(3));
        Assert.That(law.Phase.Mean, Is.EqualTo(1).Within(1e-11));
        AssertSixDigits(law.Phase.RareTail(66), Math.Pow(2, -66));
        AssertSixDigits(law.Level.RareTail(42), Math.Pow(3, -42));
    }

    [Test]
    public void What_is_out_of_reach_is_a_bound()
    {
        QueueSolution law = Solve(Of("network", "'arrivals': 1, 'service': 2", "'service': 1"));
        Assert.That(law.First.Length.RareTail(0), Is.EqualTo(new TailProbability(1, false)));
        Assert.That(law.First.Length.RareTail(long.MaxValue).IsUpperBound);
        Assert.That(law.First.Length.RareTail(900),
            Has.Property("IsUpperBound").True.And.Property("Value").InRange(Math.Pow(2, -900), 1e-100));
        Assert.That(law.Second.Length.RareTail(1), Has.Property("IsUpperBound").True.And.Property("Value").LessThan(1e-9));
        Assert.That(law.Second.Length.Buffer(1e-6), Is.Zero);
        Assert.That(law.Second.MeanSojourn, Is.NaN);
        Assert.That(law.First.Length.Percentile(50), Is.Zero);
        Assert.Throws<NotConvergedException>(() => law.First.Length.Buffer(1e-250));
        Assert.Throws<ArgumentOutOfRangeException>(() => law.First.Length.Buffer(1));
        Assert.Throws<ArgumentOutOfRangeException>(() => law.First.Length.Percentile(double.NaN));
    }

    [TestCase(0.99, 0.5)]
    [TestCase(0.999, 0.2)]
    public void Heavy_traffic_keeps_its_digits_and_its_rank(double load, double routing)
    {
        double arrivals = load * (1 - routing);
        var law = StationaryDistribution.Of(RandomWalk.JacksonNetwork((arrivals, arrivals), (1, 1), (routing, routing)));
        Assert.That((double[])[law.Level.Mean, law.Phase.Mean], Has.All.EqualTo(load / (1 - load)).Within(1e-6).Percent);
        Assert.That(law.Solution.X.Rank, Is.EqualTo(1));
    }

    private static void AssertSixDigits(TailProbability tail, double expected)
    {
        Assert.That(tail.IsUpperBound, Is.False);
        Assert.That(tail.Value, Is.EqualTo(expected).Within(5e-5).Percent);
    }
}
