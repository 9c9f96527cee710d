using System.Text.Json;

namespace QTFast.Cli.Tests;

internal sealed class PlanTests : ToolFixture
{
    [TestCase("sylvester a.json b.json c.json")]
    [TestCase("sylvester fa.json fb.json fc.json")]
    [TestCase("quadratic down.json local.json up.json")]
    [TestCase("stationary down.json local.json up.json local0.json")]
    [TestCase("riccati minus.json one.json one.json one.json")]
    [TestCase("multiply a.json b.json")]
    [TestCase("solve a.json b.json")]
    [TestCase("solve fa.json fb.json")]
    [TestCase("inverse b.json --section 5")]
    [TestCase("power fb.json --exponent -3")]
    [TestCase("determinant fa.json")]
    [TestCase("exp fc.json")]
    [TestCase("log b.json")]
    [TestCase("eigenvalues a.json")]
    [TestCase("eigenvalues a.json --near 30")]
    [TestCase("demo dimer")]
    public void Each_name_in_a_plan_runs_alone(string line)
    {
        (string Name, string Outcome)[] plan = Plan(Report(line));
        Assert.That(plan.Select(step => step.Outcome), Has.One.EqualTo("used").And.All.AnyOf("used", "failed", "not tried"));
        foreach ((string name, _) in plan)
            Assert.That(Plan(Report($"{line} --method {name}")), Is.EqualTo(new[] { (name, "used") }));

        Ending wrong = Run($"{line} --method nothing");
        Assert.That(wrong.Code, Is.EqualTo(2));
        Assert.That(wrong.Cause, Does.Contain("no method 'nothing'").And.Contain(plan[0].Name));
    }

    [Test]
    public void A_queue_takes_the_method_that_it_reports()
    {
        const string Line = "stationary down.json local.json up.json local0.json";
        JsonElement report = Report($"{Line} --method galerkin");
        Assert.That(report.GetProperty("method").GetString(), Is.EqualTo("galerkin"));
        Assert.That(Plan(report), Is.EqualTo(new[] { ("phase-projection", "used") }));
    }

    [TestCase("inverse b.json", "--max-symbol-length", "8")]
    [TestCase("inverse b.json", "--max-support", "4")]
    [TestCase("sylvester a.json b.json c.json", "--max-rank", "2")]
    [TestCase("exp fc.json", "--max-factor-bytes", "1e3")]
    [TestCase("show a.json", "--max-file-bytes", "10")]
    [TestCase("show a.json", "--max-unpacked-bytes", "10")]
    [TestCase("sylvester a.json b.json c.json", "--max-iterations", "2")]
    public void A_refusal_names_the_flag_that_lifts_it(string line, string flag, string value)
    {
        Ending ending = Run($"{line} {flag} {value}");
        Assert.That(ending.Code, Is.EqualTo(4));
        Assert.That(ending.Error, Does.Contain(flag).And.Not.Contain("Max"));
        Succeed($"{line} {flag} 1000000");
    }

    [Test]
    public void A_matrix_that_is_singular_to_rounding_is_solved_on_request()
    {
        string side =
            string.Join(',', Enumerable.Range(0, 40).Select(k => FormattableString.Invariant($"{Math.Exp(-k * k / 200.0)}")));
        Write("kernel.json", $$"""{"size": [40, 40], "column": [{{side}}], "row": [{{side}}]}""");
        Ending refused = Run("solve kernel.json fb.json"), answered = Run("solve kernel.json fb.json --allow-singular");
        Assert.That((refused.Code, answered.Code), Is.EqualTo((3, 0)));
        Assert.That(refused.Cause, Does.Contain("--allow-singular"));
        Assert.That(answered.Error, Does.Contain("no correct digit"));
        Assert.That(Run("determinant kernel.json").Out, Does.StartWith("sign 0,"));
    }

    [Test]
    public void Powers_and_determinants_follow_their_formulas()
    {
        Write("laplacian.json", """{"size": [9, 9], "column": [-2, 1], "row": [-2, 1]}""");
        JsonElement report = Report("determinant laplacian.json");
        Assert.That(Numbers(report.GetProperty("sign")), Is.EqualTo(new double[] { -1, 0 }));
        Assert.That(Json("x.json").GetProperty("log").GetDouble(), Is.EqualTo(Math.Log(10)).Within(1e-14));

        Report("power laplacian.json --exponent 2");
        Assert.That(Files.QtFile.LoadFinite<double>(At("x.json"))[4, 4], Is.EqualTo(6).Within(1e-14));
        Assert.That(Run("power laplacian.json").Cause, Does.Contain("--exponent is missing"));
        Assert.That(Run("determinant a.json").Cause, Does.Contain("infinite"));
    }

    private static (string Name, string Outcome)[] Plan(JsonElement report) =>
    [
        .. report.GetProperty("plan").EnumerateArray()
            .Select(step => (step.GetProperty("name").GetString()!, step.GetProperty("outcome").GetString()!)),
    ];
}
