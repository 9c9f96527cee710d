namespace QTFast.Perf.Measuring;

/// <summary>What was measured of one entrant.</summary>
/// <param name="Seconds">The least time of a run.</param>
/// <param name="Spread">How far above that the middle round lay, as a fraction; null if there was only one.</param>
/// <param name="Error">The relative error of the result.</param>
/// <param name="Allocated">The bytes that a warm run allocates on the calling thread.</param>
/// <param name="Result">The size of the result, if it has one.</param>
internal sealed record Timing(double Seconds, double? Spread, double Error, long Allocated, ResultSize Result);

/// <summary>A measured case. An entrant that is not installed is in neither list.</summary>
/// <param name="Case">The case.</param>
/// <param name="Timings">The entrants that ran.</param>
/// <param name="Failures">Why the others did not.</param>
internal sealed record Row(Case Case, IReadOnlyDictionary<string, Timing> Timings, IReadOnlyDictionary<string, string> Failures)
{
    public Timing? this[string entrant] => Timings.GetValueOrDefault(entrant);

    /// <summary>How many times faster one entrant is than the best of some others; null if either side did not run.</summary>
    public double? Speedup(string entrant, params string[] over) =>
        over.Min(other => this[other]?.Seconds) / this[entrant]?.Seconds;
}
