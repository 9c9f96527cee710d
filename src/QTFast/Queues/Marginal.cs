namespace QTFast.Queues;

/// <summary>The distribution of one queue's length.</summary>
public sealed class Marginal
{
    private readonly double[] _probabilities;
    private readonly RareTails _tails;

    internal Marginal(double[] probabilities, long longest, RareTails tails)
    {
        _probabilities = [.. probabilities.Take((int)longest + 1).Select(p => Math.Max(p, 0))];
        _tails = tails;
        Mean = _probabilities.Select((p, n) => p * n).Sum();
        Variance = _probabilities.Select((p, n) => p * (n - Mean) * (n - Mean)).Sum();
    }

    /// <summary>The probabilities of the lengths 0, 1, 2, …, as far as they are not negligible.</summary>
    public ReadOnlySpan<double> Probabilities => _probabilities;

    /// <summary>The mean length.</summary>
    public double Mean { get; }

    /// <summary>The variance of the length.</summary>
    public double Variance { get; }

    /// <summary>The probability of exactly this length.</summary>
    public double this[long length] => length >= 0 && length < _probabilities.Length ? _probabilities[length] : 0;

    /// <summary>The probability of at least this length, with a small absolute error. See also <see cref="RareTail"/>.</summary>
    public double Tail(long length)
    {
        double sum = 0;
        for (long n = _probabilities.Length - 1; n >= Math.Max(length, 0); n--)
            sum += _probabilities[n];
        return Math.Min(sum, 1);
    }

    /// <summary>
    /// The probability of at least this length, to six digits however small it is; or else an upper bound on it.
    /// </summary>
    /// <remarks>The first calls solve the chain again, up to three times.</remarks>
    /// <exception cref="LimitExceededException">Such a solve is past the context's limits.</exception>
    public TailProbability RareTail(long length, CancellationToken cancellation = default) => _tails.At(length, cancellation);

    /// <summary>The smallest buffer that the length exceeds with at most this probability.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The probability is not between 0 and 1.</exception>
    /// <exception cref="NotConvergedException">It is too small to be resolved.</exception>
    /// <inheritdoc cref="RareTail"/>
    public long Buffer(double overflow, CancellationToken cancellation = default)
    {
        if (!(overflow > 0 && overflow < 1))
            throw new ArgumentOutOfRangeException(nameof(overflow), "A probability of overflow must be between 0 and 1.");
        return _tails.Quantile(overflow, cancellation)
            ?? throw new NotConvergedException(Text.Of($"A tail probability of {overflow:g3} is too small to be resolved."));
    }

    /// <summary>The same, or null where it cannot be resolved.</summary>
    internal long? TryBuffer(double overflow, CancellationToken cancellation) => _tails.Quantile(overflow, cancellation);

    /// <summary>The least length that is not exceeded for at least this percentage of the time.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The percentage is not between 0 and 100.</exception>
    /// <inheritdoc cref="Buffer"/>
    public long Percentile(double percent, CancellationToken cancellation = default) => percent > 0 && percent < 100
        ? Buffer(Math.Min((100 - percent) / 100, Math.BitDecrement(1)), cancellation)
        : throw new ArgumentOutOfRangeException(nameof(percent), "A percentage must be between 0 and 100.");
}
