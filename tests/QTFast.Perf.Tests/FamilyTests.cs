using QTFast.Perf.Comparing;
using QTFast.Perf.Families;
using QTFast.Perf.Reports;
using QTFast.Perf.Worker;

namespace QTFast.Perf.Tests;

public sealed class FamilyTests
{
    [Test]
    public void A_seed_fixes_the_members_and_another_draws_others_of_the_same_families()
    {
        string[] first = Names(1), second = Names(2);
        Assert.That(Names(1), Is.EqualTo(first));
        Assert.That(second.Except(first).Count(), Is.GreaterThan(60));
        Assert.That(second.Select(Member.FamilyOf).Distinct(), Is.EqualTo(first.Select(Member.FamilyOf).Distinct()));
        Assert.That(second, Is.SupersetOf(new[] { "gap/sym-1e-6-3e-6", "gap/sym-2e-7-3e-7", "gap/identity-1e-6" }));
    }

    [Test]
    public void Draws_cover_their_range()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            double[] drawn = new Draw(seed).Reals(3, 1, 1000);
            Assert.That(drawn.Select((x, k) => x / Math.Pow(10, k)), Is.All.InRange(1.0, 10.0));
        }
    }

    [TestCase("gap/lyapunov")]
    [TestCase("log/")]
    [TestCase("complex/multiply")]
    [TestCase("block/inverse")]
    [TestCase("eigenvalues/")]
    [TestCase("riccati/springs")]
    [TestCase("queue/priority")]
    [TestCase("poisson/300")]
    public void A_member_has_the_same_inputs_each_time_and_is_answered_correctly(string prefix)
    {
        using TemporaryFolder folder = new(), other = new();
        PortableProblem problem = Small(prefix).Make();
        LoadRequest request = problem.Save(folder.Path), again = Small(prefix).Make().Save(other.Path);
        Assert.That(again.Inputs.Select(File.ReadAllBytes), Is.EqualTo(request.Inputs.Select(File.ReadAllBytes)));

        Computation computation = Computation.Load(request);
        computation.Run();
        computation.Save(new(folder.Path));
        Assert.That(problem.Assess(new(folder.Path)).Error, Is.InRange(0, Targets.LargestError));
    }

    [TestCase("gap/lyapunov")]
    [TestCase("log/")]
    [TestCase("eigenvalues/")]
    public void The_answer_to_another_member_has_a_large_error(string prefix)
    {
        using var folder = new TemporaryFolder();
        Computation computation = Computation.Load(Small(prefix, seed: 2).Make().Save(folder.Path));
        computation.Run();
        computation.Save(new(folder.Path));
        Assert.That(Small(prefix).Make().Assess(new(folder.Path)).Error, Is.GreaterThan(1e-6));
    }

    /// <summary>A family starts with its least parameter, and a small gap makes a large problem.</summary>
    private static Member Small(string prefix, int seed = 1)
    {
        Member[] found = Array.FindAll(Members.Drawn(seed), member => member.Name.StartsWith(prefix, StringComparison.Ordinal));
        return Member.FamilyOf(prefix) == "gap" ? found[^1] : found[0];
    }

    private static string[] Names(int seed) => Array.ConvertAll(Members.Drawn(seed), member => member.Name);
}
