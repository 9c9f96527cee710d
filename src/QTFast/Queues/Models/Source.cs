namespace QTFast.Queues.Models;

/// <summary>A Markovian arrival process (MAP) with batches. The diagonal of <paramref name="Hidden"/> is ignored.</summary>
/// <param name="Hidden">The rates of the changes of phase without an arrival, D₀.</param>
/// <param name="Arriving">Those with one, D₁.</param>
/// <param name="Batch">The probabilities that it brings 1, 2, … customers.</param>
/// <param name="Rate">The customers in a unit of time.</param>
/// <param name="Digit">Where its phase is kept.</param>
internal sealed record Source(double[,] Hidden, double[,] Arriving, double[] Batch, double Rate, ModeDigit Digit)
{
    /// <summary>The events, with the customers that each brings, who have not yet joined a queue.</summary>
    public IEnumerable<(Step Step, int Customers)> Events(State state)
    {
        int from = Digit.Of(state);
        for (int to = 0; to < Digit.Count; to++)
        {
            if (to != from)
                yield return (new(Digit.With(state, to), Hidden[from, to]), 0);
            for (int size = 1; size <= Batch.Length; size++)
                yield return (new(Digit.With(state, to), Arriving[from, to] * Batch[size - 1]), size);
        }
    }
}
