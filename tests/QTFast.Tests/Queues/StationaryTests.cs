using QTFast.Queues;
using QTFast.Tests.Oracles;

namespace QTFast.Tests.Queues;

public sealed class StationaryTests
{
    [Test]
    public void Matches_the_product_form(
        [Range(1, 10)] int model, [Values(SolverMethod.Auto, SolverMethod.Newton)] SolverMethod method) =>
        AssertProductForm(Network.Model(model), StationaryDistribution.Of(Walk(Network.Model(model)), new() { Method = method }));

    [TestCase(1, 0, 2, 2, 1, 0, TestName = "A tandem with equal rates")]
    [TestCase(0, 1, 2, 2, 0, 1, TestName = "The same tandem the other way round")]
    [TestCase(1, 1, 1.02, 3, 0, 0, TestName = "A first queue near saturation")]
    [TestCase(1, 1, 3, 1.02, 0, 0, TestName = "A second queue near saturation")]
    [TestCase(1e-3, 2, 5, 9, 0.3, 0.01, TestName = "A first queue that is nearly always empty")]
    [TestCase(5e-5, 0.5, 1e-4, 1, 0, 0, TestName = "A first queue that is far slower than the second")]
    [TestCase(1, 0, 2, 1, 0, 0, TestName = "A second queue that nobody joins")]
    [TestCase(0, 1, 1, 2, 0, 0, TestName = "A first queue that nobody joins")]
    public void Matches_the_product_form_at_the_edges(double l1, double l2, double m1, double m2, double p, double q)
    {
        var network = new Network(l1, l2, m1, m2, p, q);
        AssertProductForm(network, StationaryDistribution.Of(Walk(network)));
    }

    [Test]
    public void Takes_blocks_of_rates_at_any_scale_or_of_probabilities()
    {
        var network = Network.Model(5);
        QtMatrix<double>[] q = [network.Down, network.Local, network.Up, network.Local.Plus(network.M1)];
        foreach (double scale in (double[])[1, 1e-150, 1e150])
            AssertProductForm(network, StationaryDistribution.Of(scale * q[0], scale * q[1], scale * q[2], scale * q[3]));
        AssertProductForm(network, StationaryDistribution.Of(q[0] / 6, (q[1] / 6).Plus(1), q[2] / 6, (q[3] / 6).Plus(1)));
    }

    [Test]
    public void Matches_a_large_truncated_chain_where_there_is_no_product_form()
    {
        const int N = 48;
        double[,][,] steps = new double[2, 2][,];
        steps[1, 1] = new[,] { { 0.10, 0.25, 0.05 }, { 0.30, 0, 0.08 }, { 0.04, 0.07, 0.03 } };
        steps[0, 1] = new[,] { { 0, 0, 0 }, { 0.45, 0, 0.05 }, { 0.10, 0.12, 0.06 } };
        steps[1, 0] = new[,] { { 0, 0.50, 0.07 }, { 0, 0, 0.15 }, { 0, 0.06, 0.09 } };
        steps[0, 0] = new[,] { { 0, 0, 0 }, { 0, 0, 0.2 }, { 0, 0.1, 0.3 } };
        var law = StationaryDistribution.Of(new RandomWalk(steps[1, 1], steps[0, 1], steps[1, 0], steps[0, 0]));

        double[,] pi = new double[N, N];
        pi[0, 0] = 1;
        for (int time = 0; time < 900; time++)
        {
            double[,] next = (double[,])pi.Clone();
            for (int k = 0; k < 9 * (N - 1) * (N - 1); k++)
            {
                (int i, int j, int di, int dj) = (k / 9 / (N - 1), k / 9 % (N - 1), k % 9 / 3 - 1, k % 3 - 1);
                double flow = pi[i, j] * steps[Math.Min(i, 1), Math.Min(j, 1)][1 + di, 1 + dj];
                next[i, j] -= flow;
                next[Math.Max(i + di, 0), Math.Max(j + dj, 0)] += flow;
            }
            pi = next;
        }
        Assert.That(Enumerable.Range(0, N * N).Max(k => Math.Abs(law[k / N, k % N] - pi[k / N, k % N])), Is.LessThan(1e-11));
        Assert.That(Math.Abs(law[0, 0] - law.Level[0] * law.Phase[0]), Is.GreaterThan(1e-2), "the queues are dependent");
    }

    [TestCase(3, 1, 2, 4, 0, 0, "unstable.*level")]
    [TestCase(1, 3, 4, 2, 0, 0, "unstable.*phase")]
    [TestCase(1, 1, 2, 1.5, 0.8, 0, "unstable.*phase")]
    [TestCase(1, 1, 1.5, 2, 0, 0.8, "unstable.*level")]
    [TestCase(3, 3, 2, 2, 0.1, 0.1, "unstable")]
    [TestCase(1, 1, 1, 2, 0, 0, "null-recurrent.*level")]
    [TestCase(1, 1, 2, 1, 0, 0, "null-recurrent.*phase")]
    [TestCase(1, 1, 1.5, 2, 0, 0.5, "null-recurrent.*level")]
    [TestCase(1, 1, 1, 1, 0, 0, "null-recurrent")]
    public void A_system_without_a_stationary_law_is_named(
        double l1, double l2, double m1, double m2, double p, double q, string cause) =>
        Assert.That(
            () => StationaryDistribution.Of(Walk(new(l1, l2, m1, m2, p, q))),
            Throws.TypeOf<NoUniqueSolutionException>().With.Message.Match(cause));

    [Test]
    public void Blocks_that_are_no_chain_are_refused_with_the_place()
    {
        var network = Network.Model(7);
        Assert.That(
            () => StationaryDistribution.Of(network.Down, network.Local, network.Up, network.Local),
            Throws.ArgumentException.With.Message.Contains("Row 0 of local0 + up sums to -2"));
        Assert.That(
            () => StationaryDistribution.Of(
                network.Down + Samples.Entry<double>(2, 5, -1), network.Local, network.Up, network.Local),
            Throws.ArgumentException.With.Message.Contains("down[2, 5]"));
    }

    private static RandomWalk Walk(Network n) => RandomWalk.JacksonNetwork((n.L1, n.L2), (n.M1, n.M2), (n.P, n.Q));

    private static void AssertProductForm(Network network, StationaryDistribution law)
    {
        (double first, double second) = (network.Load1, network.Load2);
        double error = Enumerable.Range(0, 3600).Max(k => Math.Abs(law[k / 60, k % 60] - network.Probability(k / 60, k % 60)));
        Assert.That(error, Is.LessThan(1e-10));
        Assert.That((double[])[law.Level[2], law.Phase[0]], Is.EqualTo([(1 - first) * first * first, 1 - second]).Within(1e-10));
        double[] tails = [law.Level.Tail(3), law.Tail(2, 1)];
        Assert.That(tails, Is.EqualTo([Math.Pow(first, 3), first * first * second]).Within(1e-10));
        Assert.That(law.Level.Mean, Is.EqualTo(first / (1 - first)).Within(1e-10 / Math.Pow(1 - first, 2)));
        Assert.That(law.Phase.Mean, Is.EqualTo(second / (1 - second)).Within(1e-10 / Math.Pow(1 - second, 2)));
    }
}
