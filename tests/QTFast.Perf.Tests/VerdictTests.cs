using QTFast.Perf.Comparing;
using QTFast.Perf.Measuring;

namespace QTFast.Perf.Tests;

public sealed class VerdictTests
{
    private const string Tree = Variant.Tree, Two = Variant.TwoThreads;

    [TestCase(1.09, 1, 5, null)]
    [TestCase(1.12, 1, 5, "slower: 1.12× the time of old")]
    [TestCase(1.5, 2, 1, "slower: 1.50× the time of new")]
    [TestCase(0.5, 1, 1, null)]
    public void The_working_tree_is_held_against_the_best_commit(double tree, double old, double recent, string? reason)
    {
        Row row = RowOf("a/1", (Tree, Took(tree)), ("old", Took(old)), ("new", Took(recent)));
        Assert.That(Verdict.Reasons(row).SingleOrDefault(), Is.EqualTo(reason));
    }

    [Test]
    public void A_commit_that_refuses_or_is_wrong_does_not_count() =>
        Assert.That(Verdict.Reasons(RowOf("a/1", (Tree, Took(2)), ("old", null), ("new", Took(1, error: 1e-9)))), Is.Empty);

    [TestCase(3e-12)]
    [TestCase(double.NaN)]
    [TestCase(null)]
    public void A_wrong_answer_or_a_refusal_of_the_working_tree_is_a_failure(double? error)
    {
        Row row = RowOf("a/1", (Tree, error is { } e ? Took(1, e) : null), ("old", Took(1)));
        Assert.That(Verdict.Reasons(row).Single(), Does.StartWith("tree failed"));
    }

    [TestCase(0.02, 1.6, false)]
    [TestCase(0.02, 1.4, true)]
    [TestCase(0.005, 0.95, false)]
    [TestCase(0.005, 0.85, true)]
    public void Two_threads_must_speed_up_a_long_member_and_not_slow_down_a_short_one(double seconds, double gain, bool isListed)
    {
        Row row = RowOf("a/1", (Tree, Took(seconds)), (Two, Took(seconds / gain)));
        Assert.That(Verdict.Reasons(row).Any(), Is.EqualTo(isListed));
        Assert.That(Verdict.InDoubt(row).Contains(Two), Is.EqualTo(isListed));
    }

    [Test]
    public void Only_the_commits_that_may_be_the_best_are_timed_again()
    {
        Row row = RowOf("a/1", (Tree, Took(1.2)), ("slow", Took(9)), ("near", Took(1.3)), ("best", Took(1)));
        Assert.That(Verdict.InDoubt(row), Is.EqualTo(new[] { Tree, "near", "best" }));
    }

    [Test]
    public void A_member_that_is_slower_in_most_rounds_is_timed_again()
    {
        Row row = RowOf("a/1", (Tree, Took(1) with { Spread = 0.3 }), ("old", Took(1) with { Spread = 0.02 }));
        Assert.That(Verdict.InDoubt(row), Is.EqualTo(new[] { Tree, "old" }));
    }

    [Test]
    public void The_report_lists_the_slower_members_and_weighs_families_equally()
    {
        var report = new ComparisonReport(
            [Tree, "old"],
            [
                RowOf("a/1", (Tree, Took(16)), ("old", Took(1))),
                RowOf("a/2", (Tree, Took(1)), ("old", Took(1))),
                RowOf("b/1", (Tree, Took(1)), ("old", Took(1))),
                RowOf("c/1", (Tree, Took(1)), ("old", null)),
            ]);
        Assert.That(report.Listed.Select(line => line[0]), Is.EqualTo(new[] { "a/1" }));
        Assert.That(report.ToString(), Does.Match(@"\| a +\| 2 +\| 4.00×").And.Match(@"\| over families +\| 4 +\| 2.00×"));
    }

    private static Timing Took(double seconds, double error = 1e-14) => new(seconds, null, error, 0, default);

    /// <summary>A variant with no timing has refused.</summary>
    private static Row RowOf(string name, params (string Name, Timing? Timing)[] cells) => new(
        new(name, []),
        cells.Where(cell => cell.Timing is not null).ToDictionary(cell => cell.Name, cell => cell.Timing!),
        cells.Where(cell => cell.Timing is null).ToDictionary(cell => cell.Name, _ => "refused"));
}
