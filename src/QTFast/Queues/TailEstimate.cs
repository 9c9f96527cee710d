namespace QTFast.Queues;

/// <summary>The tail probabilities of a length, as one solve gives them. It weighed length n by exp(Rate · n).</summary>
internal sealed class TailEstimate
{
    /// <summary>An allowance for the condition number, in a bound that no second solve has confirmed.</summary>
    private const double Magnification = 1e6;

    private readonly double[] _tails;
    private readonly double _noise;

    public TailEstimate(ReadOnlySpan<double> probabilities, double rate, double weightedSize, double tolerance)
    {
        Rate = rate;
        _noise = Magnification * tolerance * weightedSize;
        _tails = [.. probabilities];
        for (int n = _tails.Length - 2; n >= 0; n--)
            _tails[n] += _tails[n + 1];
    }

    public double Rate { get; }

    /// <summary>The probability of at least this length, which is not negative.</summary>
    public double this[long n] => n < _tails.Length ? Math.Clamp(_tails[n], 0, 1) : 0;

    /// <summary>A generous bound on the error of that.</summary>
    public double Error(long n) => _noise * Math.Exp(-Rate * n);

    /// <summary>The least length that is exceeded with at most this probability.</summary>
    public long Quantile(double overflow)
    {
        // A tail that is exactly the probability, as 1/2 is at the median, may be off by its rounding errors.
        const double Tie = 1 + 1e-9;
        return Math.Max(Array.FindLastIndex(_tails, tail => tail > Tie * overflow), 0);
    }
}
