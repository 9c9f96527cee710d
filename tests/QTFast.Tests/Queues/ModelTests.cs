using QTFast.Queues;
using QTFast.Tests.Oracles;
using static QTFast.Tests.Queues.Models;

namespace QTFast.Tests.Queues;

[TestFixture(SolverMethod.Auto)]
[TestFixture(SolverMethod.CyclicReduction)]
public sealed class ModelTests(SolverMethod method)
{
    private const string Unit = "'service': 1";

    [TestCase("'rates': [1.5, 0.3], 'switching': [[0, 0.2], [0.1, 0]]")]
    [TestCase("'d0': [[-1.7, 0.2], [0.1, -0.4]], 'd1': [[1.5, 0], [0, 0.3]]")]
    public void A_tandem_with_bursty_arrivals(string arrivals)
    {
        QueueSolution law = Solve(Of("network", $"'arrivals': {{{arrivals}}}, 'service': 2, 'routing': 1", "'service': 1.5"));
        AssertNear([law.First.Length.Mean, law.Second.Length.Mean, law[0, 0]], [0.794203896159, 1.393511100459, 0.394988374275]);
        AssertNear([law.First.Utilisation, law.Second.Throughput, law.Total.Utilisation], [0.35, 0.7, 1 - 0.394988374275]);
    }

    [TestCase("1", 1.42632075117)]
    [TestCase("1.4", 2.95147618355)]
    [TestCase("1.8", 9.85484307822)]
    public void The_shortest_of_two_queues(string arrivals, double mean)
    {
        QueueSolution law = Solve(Of("shortest-queue", Unit, Unit, $"'arrivals': {arrivals},"));
        AssertNear([law.Total.Length.Mean, 2 * law.First.Length.Mean, law[3, 1]], [mean, mean, law[1, 3]]);
    }

    [Test]
    public void Fork_join_has_the_response_time_of_Nelson_and_Tantawi()
    {
        QueueSolution law = Solve(Of("fork-join", "'service': 2", "'service': 2", "'arrivals': 1.5,"));
        AssertNear([law.Total.MeanSojourn, law.First.MeanSojourn, law.Second.Length.Variance], [(12 - 0.75) / 8 / 0.5, 2, 12]);
    }

    [TestCase("0.5", 8)]
    [TestCase("{'mean': 2, 'stages': 4}", 5)]
    [TestCase("{'rates': [1, 0.25], 'probabilities': [0.6666666666666666, 0.3333333333333334]}", 12)]
    [TestCase("{'initial': [1, 0], 'generator': [[-1, 0.5], [0, -0.5]]}", 8)]
    public void Priorities_follow_Cobham(string service, double secondMoment)
    {
        const double First = 0.3, Both = 0.7;
        double residual = (0.3 * 2 + 0.2 * secondMoment) / 2, wait = residual / (1 - First) / (1 - Both);
        QueueSolution kept = Priority("false"), resumed = Priority("true");
        AssertNear([kept.First.MeanSojourn, kept.Second.MeanSojourn], [residual / (1 - First) + 1, wait + 2]);
        AssertNear([resumed.First.MeanSojourn, resumed.Second.MeanSojourn], [1 / (1 - First), wait + 2 / (1 - First)]);
        AssertNear([kept.First.Utilisation, kept.Second.Utilisation, resumed.Total.Utilisation], [First, Both - First, Both]);

        QueueSolution Priority(string preemptive) =>
            Solve(Of("priority", $"'arrivals': 0.3, {Unit}", $"'arrivals': 0.2, 'service': {service}",
                $"'preemptive': {preemptive},"));
    }

    [Test]
    public void Coupled_processors_that_share_all_their_speed_are_one_queue()
    {
        QueueSolution law =
            Solve(Of("coupled", $"'arrivals': 0.5, {Unit}, 'speedup': 2", $"'arrivals': 1.1, {Unit}, 'speedup': 2"));
        AssertNear([law.Total.Length.Mean, law.Total.Length.Variance, law.Total.Length[3]], [4, 20, 0.2 * 0.512]);
    }

    [TestCase(2, 3, "1")]
    [TestCase(40, 2, "1")]
    [TestCase(3, 30, "1")]
    [TestCase(2, 3, "{'initial': [0.5, 0.5], 'generator': [[-3, 2], [0.5, -1.5]]}")]
    public void Several_servers_give_a_product_form(int first, int second, string service)
    {
        double a = 0.7 * first, b = 0.6 * second;
        QueueSolution law = Solve(Of(
            "network",
            FormattableString.Invariant($"'arrivals': {a}, 'service': {service}, 'servers': {first}, 'routing': 0.02"),
            FormattableString.Invariant($"'arrivals': {b - 0.02 * a}, {Unit}, 'servers': {second}")));
        double[] x = ErlangC(a, first), y = ErlangC(b, second);
        Assert.That(
            Enumerable.Range(0, 3600).Max(k => Math.Abs(law[k / 60, k % 60] - x[k / 60] * y[k % 60])), Is.LessThan(1e-11));
        AssertNear(
            [law.First.Length.Mean, law.First.Utilisation, law.Second.Utilisation], [x.Select((p, n) => p * n).Sum(), 0.7, 0.6]);

        static double[] ErlangC(double load, int servers)
        {
            double[] p = [1, .. new double[400]];
            for (int n = 1; n < p.Length; n++)
                p[n] = p[n - 1] * load / Math.Min(n, servers);
            double total = p.Sum();
            return Array.ConvertAll(p, x => x / total);
        }
    }

    [Test]
    public void Batches_at_both_queues_match_a_truncated_chain()
    {
        QueueSolution law = Solve(Of(
            "network",
            "'arrivals': {'rate': 0.1, 'batch': [0.5, 0.25, 0.25]}, 'service': 1, 'routing': 0.5",
            "'arrivals': {'rate': 0.1, 'batch': [0, 1]}, 'service': 0.8, 'servers': 2, 'routing': 0.1"));
        AssertSame(law, new(70, 40, 1, 3, (i, j, _) =>
        [
            (i + 1, j, 0, 0.05), (i + 2, j, 0, 0.025), (i + 3, j, 0, 0.025), (i, j + 2, 0, 0.1), (i - 1, j, 0, 0.5),
            (i - 1, j + 1, 0, 0.5),
            (i, j - 1, 0, 0.72 * Math.Min(j, 2)), (i + 1, j - 1, 0, 0.08 * Math.Min(j, 2)),
        ]));
    }

    [Test]
    public void Unequal_shortest_queues_with_batches_match_a_truncated_chain()
    {
        QueueSolution law = Solve(
            Of("shortest-queue", "'service': 0.5, 'servers': 2", "'service': 2",
                "'arrivals': {'rate': 0.5, 'batch': [0.5, 0, 0.5]}, 'ties': 0.2,"));
        AssertSame(law, new(44, 44, 1, 3, (i, j, _) =>
        {
            double toFirst = i == j ? 0.2 : i < j ? 1 : 0, a = 0.25 * toFirst, b = 0.25 - a;
            return [(i + 1, j, 0, a), (i + 3, j, 0, a), (i, j + 1, 0, b), (i, j + 3, 0, b), (i - 1, j, 0, 0.5 * Math.Min(i, 2)),
                (i, j - 1, 0, 2)];
        }));
    }

    [Test]
    public void A_walk_with_matrices_and_thresholds_matches_a_truncated_chain()
    {
        QueueSolution law = Solve(Walk(
            """
            {'by': [1, 0], 'rate': [[0.6, 0.1], [0, 0.1]]}, {'by': [0, 0], 'rate': [[-1, 1], [0.5, -0.5]]},
            {'by': [-1, 1], 'rate': 1}, {'by': [-2, 0], 'rate': 1, 'first': {'min': 4}}, {'by': [0, -1], 'rate': 1.5},
            {'by': [0, 1], 'rate': 2, 'first': 0, 'second': {'max': 2}}
            """,
            states: 2));
        AssertSame(law, new(36, 36, 2, 2, (i, j, s) =>
        [
            (i + 1, j, 0, s == 0 ? 0.6 : 0), (i + 1, j, 1, 0.1), (i, j, 1 - s, s == 0 ? 1 : 0.5), (i - 1, j + 1, s, 1),
            (i - 2, j, s, i >= 4 ? 1 : 0), (i, j - 1, s, 1.5), (i, j + 1, s, i == 0 && j <= 2 ? 2 : 0),
        ]));
    }

    [Test]
    public void Levels_that_are_never_returned_to_have_no_probability()
    {
        QueueSolution law = Solve(Walk(
            "{'by': [1, 0], 'rate': 1}, {'by': [-1, 0], 'rate': 2, 'first': {'min': 4}},"
                + "{'by': [0, 1], 'rate': 1}, {'by': [0, -1], 'rate': 3}"));
        AssertNear([law.First.Length.Mean, law.First.Length[2], law[3, 0]], [4, 0, 1.0 / 3]);
    }

    private static void AssertNear(double[] actual, double[] expected) => Assert.That(actual, Is.EqualTo(expected).Within(1e-10));

    private static void AssertSame(QueueSolution law, TruncatedChain chain) => AssertNear(
        [law.First.Length.Mean, law.Second.Length.Mean, law.Total.Length.Tail(4), law[2, 1], law[0, 3]],
        [
            chain.Mean((i, _) => i), chain.Mean((_, j) => j), chain.Probability((i, j) => i + j >= 4),
            chain.Probability((i, j) => (i, j) == (2, 1)), chain.Probability((i, j) => (i, j) == (0, 3)),
        ]);

    private QueueSolution Solve(string json) => Models.Solve(json, method);
}
