namespace QTFast.Queues;

/// <summary>The distribution of one queue's length.</summary>
public sealed class Marginal
{
    private readonly double[] _probabilities;

    internal Marginal(double[] probabilities)
    {
        _probabilities = probabilities;
        Mean = probabilities.Select((p, n) => p * n).Sum();
        Variance = probabilities.Select((p, n) => p * (n - Mean) * (n - Mean)).Sum();
    }

    /// <summary>The probabilities of the lengths 0, 1, 2, …, as far as they are not negligible.</summary>
    public ReadOnlySpan<double> Probabilities => _probabilities;

    /// <summary>The mean length.</summary>
    public double Mean { get; }

    /// <summary>The variance of the length.</summary>
    public double Variance { get; }

    /// <summary>The probability of exactly this length.</summary>
    public double this[long length] => length >= 0 && length < _probabilities.Length ? _probabilities[length] : 0;

    /// <summary>The probability of at least this length.</summary>
    public double Tail(long length)
    {
        double sum = 0;
        for (long n = _probabilities.Length - 1; n >= Math.Max(length, 0); n--)
            sum += _probabilities[n];
        return Math.Min(sum, 1);
    }
}
