namespace QTFast.Queues.Models;

/// <summary>The time until a small Markov chain is left. The diagonal of <paramref name="Rates"/> is ignored.</summary>
/// <param name="Initial">The probabilities of the first phase.</param>
/// <param name="Rates">The rates between the phases.</param>
/// <param name="Exits">The rates at which each ends the time.</param>
/// <param name="Mean">The mean time.</param>
internal sealed record PhaseType(double[] Initial, double[,] Rates, double[] Exits, double Mean);
