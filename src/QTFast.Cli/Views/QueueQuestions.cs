namespace QTFast.Cli.Views;

/// <summary>What is asked about each queue, beside its means.</summary>
/// <param name="Percentiles">The percentages whose lengths are wanted.</param>
/// <param name="Overflow">The probability with which a buffer may be exceeded.</param>
/// <param name="Tail">A length whose tail probability is wanted, if any.</param>
internal sealed record QueueQuestions(double[] Percentiles, double Overflow, long? Tail);
