namespace QTFast.Queues;

/// <summary>The probability of a rare event.</summary>
/// <param name="Value">The probability to six digits, unless it is an upper bound.</param>
/// <param name="IsUpperBound">
/// Whether six digits were out of reach, so that all that is known is that it is smaller than this.
/// </param>
public readonly record struct TailProbability(double Value, bool IsUpperBound);
