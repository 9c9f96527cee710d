using QTFast.Perf.Reports;

namespace QTFast.Perf.Comparing;

/// <summary>Decides from the row of a member whether it is listed, and why.</summary>
internal static class Verdict
{
    /// <summary>The most time that the working tree may take, over that of the best commit.</summary>
    private const double MostRatio = 1.1;

    /// <summary>The least gain from a second thread: for any member, and for one that takes over so many seconds.</summary>
    private const double LeastGain = 0.9, LeastGainIfLong = 1.5, LongSeconds = 0.01;

    /// <summary>A commit that took so many times as long as the working tree is not the best, whatever the noise.</summary>
    private const double FarBehind = 2;

    /// <summary>The working tree's time over a commit's; null unless that has answered correctly.</summary>
    public static double? Ratio(Row row, string commit) =>
        row[commit]?.Error <= Targets.LargestError ? row.Speedup(commit, Variant.Tree) : null;

    /// <summary>The working tree's time over that of the best commit.</summary>
    public static double? Ratio(Row row) => Commits(row).Max(commit => Ratio(row, commit));

    public static double? Gain(Row row) => row.Speedup(Variant.TwoThreads, Variant.Tree);

    /// <summary>The variants to time again before the member is listed for its speed; none if that is in order.</summary>
    /// <remarks>All that are close go again, since times from different passes do not compare well.</remarks>
    public static string[] InDoubt(Row row) => IsSlower(row) || IsSlowerInTheMedian(row) || GainsTooLittle(row)
        ? [.. row.Timings.Keys.Except(Commits(row).Where(commit => Ratio(row, commit) is not > 1 / FarBehind))]
        : [];

    public static IEnumerable<string> Reasons(Row row)
    {
        foreach (string name in (string[])[Variant.Tree, Variant.TwoThreads])
        {
            if (row.Failures.TryGetValue(name, out string? refusal))
                yield return $"{name} failed: {refusal}";
            else if (row[name] is { Error: not <= Targets.LargestError } wrong)
                yield return $"{name} failed: its error is {wrong.Error:0.0e0}";
        }
        if (IsSlower(row))
            yield return $"slower: {Show.Ratio(Ratio(row))} the time of {Commits(row).MaxBy(commit => Ratio(row, commit))}";
        if (GainsTooLittle(row))
            yield return $"two threads gain {Show.Ratio(Gain(row))} on {Show.Time(row[Variant.Tree]!.Seconds)}";
    }

    private static bool IsSlower(Row row) => Ratio(row) > MostRatio;

    /// <summary>One lucky turn of the working tree must not hide that it is slower.</summary>
    private static bool IsSlowerInTheMedian(Row row) =>
        Commits(row).Any(commit => Ratio(row, commit) * (1 + row[Variant.Tree]?.Spread) / (1 + row[commit]?.Spread) > MostRatio);

    private static bool GainsTooLittle(Row row) =>
        Gain(row) < (row[Variant.Tree]?.Seconds > LongSeconds ? LeastGainIfLong : LeastGain);

    private static IEnumerable<string> Commits(Row row) => row.Timings.Keys.Except([Variant.Tree, Variant.TwoThreads]);
}
