using QTFast.Perf.Families;
using QTFast.Perf.Reports;

namespace QTFast.Perf.Comparing;

/// <summary>The tables of a comparison: every member, the mean of each family, and the members that are listed.</summary>
internal sealed class ComparisonReport(string[] variants, Row[] rows)
{
    public string[][] Listed { get; } =
        [.. from row in rows from reason in Verdict.Reasons(row) select new[] { row.Case.Name, reason }];

    public override string ToString()
    {
        string verdict = Listed.Length == 0
            ? "No member is listed."
            : new Table("These members are listed.", ["member", "why"], Listed).ToString();
        return string.Join("\n\n", "## members", MemberTable(), "## families", FamilyTable(), "## verdict", verdict);
    }

    private Table MemberTable()
    {
        (string Title, Func<Row, double?> Of)[] ratios = [.. Ratios()];
        return new(
            "The least time, how far above it the middle round lay, the error, and the result's rank × rows. "
                + "A ratio to a commit is of times, so above 1 the working tree is slower.",
            ["member", .. ratios.Select(ratio => ratio.Title), .. variants],
            Array.ConvertAll(rows, Line));

        string[] Line(Row row) =>
            [row.Case.Name, .. ratios.Select(ratio => Show.Ratio(ratio.Of(row))), .. variants.Select(name => Cell(row[name]))];
    }

    private Table FamilyTable()
    {
        (string Title, Func<Row, double?> Of)[] ratios = [.. Ratios()];
        IGrouping<string, Row>[] families = [.. rows.GroupBy(row => Member.FamilyOf(row.Case.Name))];
        return new(
            "Geometric means.",
            ["family", "members", .. ratios.Select(ratio => ratio.Title)],
            [
                .. families.Select(family => Line(family.Key, family.Count(), of => GeometricMean(family.Select(of)))),
                Line("over families", rows.Length, of => GeometricMean(families.Select(one => GeometricMean(one.Select(of))))),
            ]);

        string[] Line(string name, int count, Func<Func<Row, double?>, double?> mean) =>
            [name, $"{count}", .. ratios.Select(ratio => Show.Ratio(mean(ratio.Of)))];
    }

    private IEnumerable<(string Title, Func<Row, double?> Of)> Ratios()
    {
        string[] commits = [.. variants.Except([Variant.Tree, Variant.TwoThreads])];
        if (commits.Length > 1)
            yield return ("to the best", Verdict.Ratio);
        foreach (string commit in commits)
            yield return ($"to {commit}", row => Verdict.Ratio(row, commit));
        if (variants.Contains(Variant.TwoThreads))
            yield return ("gain of two threads", Verdict.Gain);
    }

    private static string Cell(Timing? timing) => timing?.Result switch
    {
        { Rows: > 0 } size => $"{Show.Timing(timing)} {size.Rank}×{size.Rows}",
        { Rank: > 0 } size => $"{Show.Timing(timing)} {size.Rank}",
        _ => Show.Timing(timing),
    };

    /// <summary>Of the ratios that are present; null if none is.</summary>
    private static double? GeometricMean(IEnumerable<double?> ratios)
    {
        double[] present = [.. ratios.OfType<double>()];
        return present.Length == 0 ? null : Math.Exp(present.Average(Math.Log));
    }
}
