using System.Text;
using QTFast.Files;
using QTFast.Queues;
using QTFast.Tests.Oracles;
using static QTFast.Tests.Queues.Models;

namespace QTFast.Tests.Queues;

public sealed class ModelFaultTests
{
    private const string Plain = "'arrivals': 1, 'service': 2";

    private static readonly (string Model, string Cause)[] s_wrong =
    [
        ("", "empty"),
        ("[1]", "expected an object"),
        ("{'model': 'network'\r 'queues': []}", "line 2, column 2: this is not JSON"),
        ("{'version': 2, 'new': 0}", "version: this QTFast reads models up to version 1"),
        ("{}", "the key \"model\" is missing"),
        ("{'model': 'tandem'}", "model: expected one of network, coupled"),
        ("{'model': 'network', 'queues': [{}]}", "queues: expected a list of 2, but found a list of length 1"),
        (Of("network", Plain, "'servise': 1"), "queues[1]: unknown key \"servise\""),
        (Of("network", Plain, "'service': 1, 'Service': 2"), "queues[1]: the key \"service\" is given twice"),
        (Of("network", Plain, "'service': 0"), "queues[1].service: expected a number above 0"),
        (Of("network", Plain, "'service': '2'"), "but found the text \"2\""),
        (Of("network", Plain, "'service': 1e999"), "queues[1].service"),
        (Of("network", Plain, "'service': {'rate': 1, 'mean': 1}"), "queues[1].service: unknown key \"rate\""),
        (Of("network", Plain, "'service': 1, 'servers': 1.5"), "queues[1].servers: expected a whole number"),
        (Of("network", Plain, "'service': 1, 'routing': 2"), "queues[1].routing: expected a probability"),
        (Of("network", $"{Plain}, 'routing': 1", "'service': 1, 'routing': 1"), "nobody ever leaves"),
        (Of("network", "'service': 1", "'service': 1"), "neither queue has the key \"arrivals\""),
        (Of("network", Plain, "'service': 1, 'arrivals': {'rate': 1, 'batch': [0.5, 0.4]}"),
            "batch: the probabilities add up to 0.9"),
        (Of("network", Plain, "'service': 1, 'arrivals': {'rates': [1, 2], 'switching': [[0, -1], [1, 0]]}"),
            "switching[0][1]: expected a rate"),
        (Of("network", Plain, "'service': 1, 'arrivals': {'rates': [1, 2], 'switching': [[0, 0], [0, 0]]}"),
            "several closed classes"),
        (Of("network", Plain, "'service': 1, 'arrivals': {'d0': [[-3]], 'd1': [[1]]}"),
            "d0: the diagonal of row 0 is -3, but must be 0 or -1"),
        (Of("network", Plain, "'service': {'initial': [1, 0], 'generator': [[-1, 1], [1, -1]]}"), "generator: from some phase"),
        (Of("fork-join", "'service': 1, 'servers': 2", "'service': 1", "'arrivals': 1,"), "unknown key \"servers\""),
        (Of("priority", Plain, Plain), "the key \"preemptive\" is missing"),
        (Walk("{'by': [1], 'rate': 1}"), "steps[0].by: expected a list of 2"),
        (Walk("{'by': [1, 0], 'rate': [[1]]}", states: 2), "steps[0].rate: expected a list of 2"),
        (Walk("{'by': [1, 0], 'rate': 1, 'first': {'min': 3, 'max': 2}}"), "steps[0].first.max: expected a whole number from 3"),
    ];

    private static readonly (string Model, string Cause)[] s_unstable =
    [
        (Of("network", $"{Plain}, 'routing': 1", "'name': 'db', 'service': 0.4, 'servers': 2"), "unstable.*\"db\".*load is 1.25"),
        (Of("network", "'arrivals': {'rate': 1, 'batch': [0, 1]}, 'service': 2", Plain), "null-recurrent.*\"first\""),
        (Of("fork-join", "'service': 3", "'service': 1", "'arrivals': 2,"), "unstable.*\"second\""),
        (Of("shortest-queue", "'service': 1", "'service': 1", "'arrivals': 3,"),
            "\"first\", like .*\"second\".*joint load is 1.5"),
        (Of("priority", Plain, "'arrivals': 1, 'service': 1", "'preemptive': true,"), "unstable.*\"second\""),
        (Of("coupled", Plain, "'arrivals': 2, 'service': 1, 'speedup': 2.5"), "unstable.*\"second\""),
        (Of("coupled", "'arrivals': 2, 'service': 1, 'speedup': 2.5", Plain), "unstable.*\"first\""),

        // Each phase of the arrivals alone would not tell.
        (Of("coupled", "'arrivals': {'rates': [0.1, 3], 'switching': [[0, 1], [1, 0]]}, 'service': 1, 'speedup': 1.5", Plain),
            "unstable.*\"first\""),
        (Walk("{'by': [1, 0], 'rate': 1}, {'by': [-1, 0], 'rate': 2}, {'by': [0, -1], 'rate': 1}", states: 2),
            "several closed classes"),
        (Walk("{'by': [1, 0], 'rate': 3}, {'by': [-1, 0], 'rate': 2}, {'by': [0, -1], 'rate': 1}", states: 2),
            "unstable.*\"first\""),
    ];

    [TestCaseSource(nameof(s_wrong))]
    public void A_wrong_model_is_refused_by_key_and_cause((string Model, string Cause) each) =>
        Assert.That(() => Parse(each.Model), Throws.TypeOf<QtFileException>().With.Message.Contains(each.Cause));

    [TestCaseSource(nameof(s_unstable))]
    public void An_unstable_queue_is_named((string Model, string Cause) each) =>
        Assert.That(() => Solve(each.Model), Throws.TypeOf<NoUniqueSolutionException>().With.Message.Match(each.Cause));

    [Test]
    public void Too_many_states_or_too_heavy_a_load_is_past_a_limit()
    {
        Assert.Throws<LimitExceededException>(
            () => Parse(Of("network", Plain, "'service': {'rate': 1, 'stages': 9}, 'servers': 900")));
        Assert.Throws<LimitExceededException>(() => Solve(Of("network", Plain, "'arrivals': 0.99999999, 'service': 1")));
    }

    [Test]
    public void A_file_is_read_leniently([Values("utf-8", "utf-16", "utf-16BE", "utf-32")] string encoding)
    {
        string path = Path.GetTempFileName();
        try
        {
            const string Model =
                "// é\r{'Model': 'NETWORK', /* two */ 'queues': [{'name': 'é', 'arrivals': 1, 'service': 2,}, {'service': 1},],}";
            File.WriteAllText(path, Model.Replace('\'', '"'), Encoding.GetEncoding(encoding));
            QueueMeasures first = QueueModel.Load(path).Solve().First;
            Assert.That((first.Name, Math.Round(first.Length.Mean, 10)), Is.EqualTo(("é", 1.0)));
        }
        finally
        {
            File.Delete(path);
        }
    }

    [Test]
    public void Every_back_end_agrees([ValueSource(typeof(TestBackends), nameof(TestBackends.Names))] string backend)
    {
        QtContext context = Samples.On(backend);
        QueueSolution law = Parse(Of("shortest-queue", "'service': 1", "'service': 1", "'arrivals': 1.8,"), context).Solve();
        Assert.That((law.Solution.Backend, Math.Round(law.Total.Length.Mean, 9)), Is.EqualTo((backend, 9.854843078)));
        Assert.Throws<OperationCanceledException>(() => law.First.Length.RareTail(200, new(canceled: true)));
    }

    [TestCase("{'by': [2, 0], 'rate': 1}, {'by': [-2, 0], 'rate': 2}")]
    [TestCase("""
        {'by': [1, 0], 'rate': 1, 'first': {'max': 3}}, {'by': [-1, 0], 'rate': 2, 'first': {'max': 4}},
        {'by': [1, 0], 'rate': 1, 'first': {'min': 5}}, {'by': [-1, 0], 'rate': 2, 'first': {'min': 6}}
        """)]
    public void Lengths_that_never_meet_are_closed_classes(string steps) => Assert.That(
        () => Solve(Walk($"{{'by': [0, 1], 'rate': 1}}, {{'by': [0, -1], 'rate': 2}}, {steps}")),
        Throws.TypeOf<NoUniqueSolutionException>().With.Message.Contain("closed classes"));

    [Test]
    public void Even_steps_are_solved_if_the_edge_mixes_them()
    {
        QueueSolution law = Solve(Walk("""
            {'by': [1, 0], 'rate': 1}, {'by': [-1, 0], 'rate': 2}, {'by': [0, 2], 'rate': 1}, {'by': [0, -2], 'rate': 2},
            {'by': [0, -1], 'rate': 1, 'second': 1}, {'by': [0, 1], 'rate': 1, 'second': 0}
            """));
        Assert.That((law.First.Length.Mean, law.Second.Length.Mean), Is.EqualTo((1, 2.5)).Within(1e-9));
    }

    [Test]
    public void Time_scales_too_far_apart_are_refused() => Assert.That(
        () => Solve(Of("network", "'arrivals': 1e-12, 'service': 2e-12", Plain)),
        Throws.TypeOf<NotConvergedException>().With.Message.Contain("time scales"));
}
