namespace QTFast.Perf.Cases;

/// <summary>A computation with its data ready.</summary>
/// <param name="Run">What is timed. It may be called any number of times.</param>
/// <param name="Error">The relative error of the last run, by a measure that shares no algorithm with the library.</param>
/// <param name="Result">The size of the last run's result, if that is a quasi-Toeplitz matrix.</param>
internal sealed record Trial(Action Run, Func<double> Error, Func<ResultSize>? Result = null)
{
    /// <summary>If another process computes, this has it time a turn of so many seconds, and gives its least time.</summary>
    public Func<double, double>? RemoteTurn { get; init; }
}

/// <summary>Another process did not do what a trial asked of it.</summary>
internal sealed class RefusedException(string message) : Exception(message);

internal readonly record struct ResultSize(int Rank, long Bytes = 0, int Rows = 0);

/// <summary>One way to do a case: a back end, a route or a thread count. Its data is made only when it is prepared.</summary>
internal sealed record Entrant(string Name, Func<Trial> Prepare);

/// <summary>One job on the same data for each entrant: a row of a table.</summary>
/// <param name="Name">Unique in its group.</param>
/// <param name="Entrants">The competitors.</param>
/// <param name="Work">The flops or bytes of a run, where a rate is wanted.</param>
internal sealed record Case(string Name, IReadOnlyList<Entrant> Entrants, double Work = 0);

/// <summary>A figure that a table derives from each row.</summary>
internal sealed record Column(string Title, Func<Row, string> Cell)
{
    /// <summary>How many times faster one entrant is than the best of some others.</summary>
    public static Column Speedup(string entrant, params string[] over) =>
        new($"{entrant} over {(over.Length == 1 ? over[0] : "the best of " + string.Join(", ", over))}",
            row => Show.Ratio(row.Speedup(entrant, over)));
}

/// <summary>Cases of one kind: a table, and a section of the report.</summary>
internal sealed record Group(string Name, string Description, IReadOnlyList<Case> Cases, params Column[] Columns)
{
    /// <summary>What <c>--filter</c> is matched against.</summary>
    public string PathOf(Case job) => $"{Name}/{job.Name}";
}
