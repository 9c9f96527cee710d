using QTFast.Perf.Cases;
using QTFast.Perf.Measuring;
using QTFast.Perf.Peer;
using QTFast.Perf.Workloads;

namespace QTFast.Perf.Tests;

public sealed class SuiteTests
{
    [Test]
    public void The_report_has_the_chosen_sections_and_cases_and_goes_to_the_file_too()
    {
        string file = Path.GetTempFileName();
        try
        {
            (int code, string output, _) =
                Run("--quick", "--only", "workloads", "targets", "--filter", "load*inverse-s", "--output", file);
            string[] lines = output.Split('\n');
            Assert.That(code, Is.Zero);
            Assert.That(lines.Where(line => line is ['#', '#', ..]), Is.EqualTo(new[] { "## workloads", "## targets" }));
            Assert.That(lines, Has.One.StartWith("| inverse-").And.One.Match(@"^\| error.*\| met +\|"));
            Assert.That(lines, Has.One.Match(@"^\| tall products.*\| not measured \|"));
            Assert.That(File.ReadAllText(file), Is.EqualTo(output));
        }
        finally
        {
            File.Delete(file);
        }
    }

    [TestCase("no section 'ftt'", "--only", "ftt")]
    [TestCase("No case matches", "--filter", "nothing")]
    [TestCase("needs --toolbox", "--only", "toolbox")]
    [TestCase("not a checkout", "--toolbox", "no-such-folder")]
    [TestCase("no-such-folder", "--output", "no-such-folder/report.md")]
    [TestCase("--slow", "--slow")]
    public void Bad_usage_is_refused_before_anything_is_measured(string cause, params string[] arguments)
    {
        (int code, string output, string error) = Run(arguments);
        Assert.That((code, output), Is.EqualTo((2, "")));
        Assert.That(error, Does.Contain(cause));
    }

    [Test]
    public void A_race_keeps_failures_drops_what_is_not_installed_and_counts_allocations()
    {
        Row row = Race.Of(quick: true).Run(new("case",
        [
            new("thrifty", () => new(() => Thread.SpinWait(10), () => 1e-15)),
            new("wasteful", () => new(() => GC.KeepAlive(new byte[1000]), () => 0)),
            new("absent", () => throw new NotInstalledException("absent")),
            new("broken", () => new(() => throw new ArithmeticException("why"), () => 0)),
        ]));
        Assert.That(row.Timings.Keys, Is.EqualTo(new[] { "thrifty", "wasteful" }));
        Assert.That(row.Failures, Is.EqualTo(new Dictionary<string, string> { ["broken"] = "why" }));
        Assert.That((row["thrifty"]!.Allocated, row["thrifty"]!.Error), Is.EqualTo((0L, 1e-15)));
        Assert.That(row["wasteful"]!.Allocated, Is.InRange(1000, 1100));
        Assert.That(row.Speedup("thrifty", "absent"), Is.Null);
    }

    [Test]
    public void A_child_process_can_have_narrower_vectors()
    {
        Narrowed narrowed = Child.Time("DOTNET_EnableAVX2", quick: true, ["fft/real-256/managed"]);
        Assert.That(narrowed.Bits, Is.EqualTo(128));
        Assert.That(narrowed.Timings.Single()!.Error, Is.LessThan(1e-14));
    }

    [Test]
    public void A_matrix_survives_the_exchange_with_Octave()
    {
        QtMatrix<Complex> sent = Workload.Decaying<Complex>(new(1), band: 5, diagonal: 2, rows: 7, rank: 2).WithLimit([1, 2]);
        using var stream = new MemoryStream();
        Exchange.Write(new(stream), sent);
        stream.Position = 0;
        Assert.That(Exchange.Read<Complex>(new(stream)).Section(12, 12), Is.EqualTo(sent.Section(12, 12)));
    }

    private static (int Code, string Output, string Error) Run(params string[] arguments)
    {
        using StringWriter output = new(), error = new();
        return (Suite.Run(arguments, output, error), output.ToString(), error.ToString());
    }
}
