using System.Text.Json;

namespace QTFast.Cli.Tests;

internal sealed class QueueTests : ToolFixture
{
    private const string Tandem = """
        {"model": "network", "queues": [{"name": "=1+\"1\"\u001b", "arrivals": 1, "service": 2, "routing": 1}, {"service": 4}]}
        """;

    [TestCase("network", 70)]
    [TestCase("shortest-queue", 1.8)]
    [TestCase("fork-join", 70)]
    [TestCase("priority", 0.5)]
    [TestCase("coupled", 1.7)]
    [TestCase("walk", 1.2)]
    public void In_each_example_as_many_leave_as_arrive(string name, double arrivals)
    {
        File.Copy(Path.Join(AppContext.BaseDirectory, "Models", $"{name}.json"), At("model.json"));
        JsonElement report = Report("queue model.json");
        Assert.That(report.GetProperty("total").GetProperty("throughput").GetDouble(), Is.EqualTo(arrivals).Within(1e-8).Percent);
        Assert.That(report.GetProperty("residual").GetDouble(), Is.LessThan(1e-12));
    }

    /// <summary>Every later release must read these files as they are. They have the keys that the examples lack.</summary>
    [TestCase("network", "meanLength", 2.0 / 3)]
    [TestCase("priority", "meanLength", 0.278125)]
    [TestCase("walk", "meanLength", 4.0 / 3)]
    [TestCase("shortest-queue", "throughput", 1)]
    public void Models_of_version_1_are_read(string name, string key, double expected)
    {
        File.Copy(Path.Join(AppContext.BaseDirectory, "Fixtures", $"v1-model-{name}.json"), At("model.json"));
        JsonElement report = Report("queue model.json");
        JsonElement queue = key == "throughput" ? report.GetProperty("total") : report.GetProperty("queues")[0];
        Assert.That(queue.GetProperty(key).GetDouble(), Is.EqualTo(expected).Within(1e-9));
    }

    [Test]
    public void The_answers_are_printed_written_and_drawn()
    {
        Write("m.json", Tandem);
        string text = Succeed("queue m.json --overflow 1e-15 --percentiles 90,99.9 --tail 30 -o out.json --plot m.png");
        Assert.That(text, Does.Match(@"mean sojourn time +1 +0.3333333 +1.333333").And.Match(@"overflow ≤ 1e-15 +49 +24 +50"));
        Assert.That(text, Does.Contain("9.31323e-10").And.Contain(@"\u001b"));
        Assert.That(text.Contains('\u001b'), Is.False);
        Assert.That(TitleInk(Picture("m.png")), Is.Positive);

        JsonElement second = Json("out.json").GetProperty("queues")[1];
        Assert.That(second.GetProperty("percentiles").GetProperty("99.9").GetInt32(), Is.EqualTo(4));
        Assert.That(second.GetProperty("tail").GetDouble(), Is.EqualTo(Math.Pow(4, -30)).Within(5e-5).Percent);
        Assert.That(Numbers(second.GetProperty("probabilities"))[..2], Is.EqualTo([0.75, 0.1875]).Within(1e-12));

        Succeed("queue m.json -o out.csv");
        string[] lines = File.ReadAllLines(At("out.csv"));
        Assert.That(lines[0], Is.EqualTo(
            "name,utilisation,throughput,meanLength,variance,meanSojourn,percentile50,percentile90,percentile99,buffer"));
        Assert.That(lines[1], Does.StartWith("\"'=1+\"\"1\"\"\\u001b\",").And.EndWith(",0,3,6,19"));
    }

    [Test]
    public void Stationary_reports_tails_or_says_that_it_cannot()
    {
        Write("down.json", """{"column": [0], "row": [0, 2]}""");
        Write("local.json", """{"column": [-7, 4], "row": [-7], "correction": [[4]]}""");
        Write("up.json", """{"column": [1], "row": [1]}""");
        Write("local0.json", """{"column": [-5, 4], "row": [-5], "correction": [[4]]}""");
        const string Line = "stationary down.json local.json up.json local0.json";
        JsonElement report = Report($"{Line} --tail-level 66 --tail-phase 33");
        double[] tails = [report.GetProperty("tailLevel").GetDouble(), report.GetProperty("tailPhase").GetDouble()];
        Assert.That(tails, Has.All.EqualTo(Math.Pow(2, -66)).Within(5e-5).Percent);

        Ending far = Run($"{Line} --tail-level 5000 --report far.json");
        Assert.That(far.Error, Does.Contain("P(level ≥ 5000) cannot be found to six digits"));
        Assert.That(Json("far.json").GetProperty("tailLevel").ValueKind, Is.EqualTo(JsonValueKind.Null));
        Assert.That(Json("far.json").GetProperty("tailLevelBound").GetDouble(), Is.LessThan(1e-100));
    }

    [TestCase("queue m.json --overflow 1", 2, "--overflow")]
    [TestCase("queue m.json --percentiles 50,100", 2, "--percentiles")]
    [TestCase("queue m.json --tail -1", 2, "--tail")]
    [TestCase("queue wrong.json", 2, "wrong.json, queues[1].service")]
    [TestCase("queue slow.json", 3, "the queue \"second\" grows without bound")]
    public void A_failure_names_its_cause(string line, int code, string cause)
    {
        Write("m.json", Tandem);
        Write("wrong.json", Tandem.Replace("4}", "-4}"));
        Write("slow.json", Tandem.Replace("4}", "0.5}"));
        Ending ending = Run(line);
        Assert.That((ending.Code, ending.Cause.Contains(cause)), Is.EqualTo((code, true)), ending.Error);
    }

    [Test]
    public void A_buffer_that_is_out_of_reach_leaves_the_other_answers()
    {
        Write("m.json", Tandem);
        Ending ending = Run("queue m.json --overflow 1e-280 -o out.json");
        Assert.That((ending.Code, ending.Error.Contains("too rare to size the buffer")), Is.EqualTo((0, true)), ending.Error);
        JsonElement first = Json("out.json").GetProperty("queues")[0];
        Assert.That(first.GetProperty("buffer").ValueKind, Is.EqualTo(JsonValueKind.Null));
        Assert.That(first.GetProperty("meanLength").GetDouble(), Is.EqualTo(1).Within(1e-10));
    }
}
