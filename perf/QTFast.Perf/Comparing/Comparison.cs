using QTFast.Perf.Families;

namespace QTFast.Perf.Comparing;

/// <summary>Times every member, and then again, for longer, those that look too slow.</summary>
/// <param name="variants">The working tree and its rivals.</param>
/// <param name="quick">Whether to take fewer turns.</param>
/// <param name="limit">The time within which a worker must answer.</param>
/// <param name="progress">Gets a line for each member.</param>
internal sealed class Comparison(IReadOnlyList<Variant> variants, bool quick, TimeSpan limit, TextWriter progress)
{
    /// <summary>Turns are many and short, so that each variant meets the moments in which the machine is quiet.</summary>
    private Race First => quick ? new(3, 0.003, 0.3) : new(20, 0.003, 1);

    private Race Second => quick ? new(10, 0.003, 1) : new(100, 0.003, 3);

    /// <remarks>The second pass has new workers, so that one spell of noise or one unlucky process lists nothing.</remarks>
    public Row[] Run(Member[] members)
    {
        Row[] rows;
        using (var lineup = new Lineup(variants, limit))
            rows = Array.ConvertAll(members, member => Reported("Timed", lineup.Measure(member, First)));
        using var fresh = new Lineup(variants, limit);
        return [.. members.Zip(rows, (member, row) => Confirmed(fresh, member, row))];
    }

    private Row Confirmed(Lineup lineup, Member member, Row row) =>
        Verdict.InDoubt(row) is [_, ..] names ? Reported("Timed again", lineup.TimeAgain(member, Second, row, names)) : row;

    private Row Reported(string step, Row row)
    {
        IEnumerable<string> times = row.Timings.Select(timing => $"{timing.Key} {Show.Time(timing.Value.Seconds)}");
        progress.WriteLine($"{step} {row.Case.Name}: {string.Join(", ", times)}");
        return row;
    }
}
