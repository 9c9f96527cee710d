namespace QTFast.Foundation;

/// <summary>Computes a result again, to more digits, if its measured error shows the estimates to be too hopeful.</summary>
internal static class Tightening
{
    /// <summary>The loosest aim. Beyond it, errors are no longer small beside what they perturb.</summary>
    public const double Loosest = 1e-3;

    /// <summary>The next attempt aims at this share of the tolerance, going by the last, and this much lower at least.</summary>
    private const double Share = 1.0 / 16, LeastGain = 1.0 / 8;

    /// <summary>
    /// The best of a few attempts, each of which is given a relative error to aim at and counts as an iteration.
    /// </summary>
    public static Attempt<TValue> Best<TValue>(IterationLog log, double tolerance, Func<double, Attempt<TValue>> attempt)
    {
        Attempt<TValue>? earlier = null;
        for (double aim = Math.Clamp(tolerance / 2, Scalar.Epsilon, Loosest); ;)
        {
            Attempt<TValue> x = attempt(aim);
            if (!x.HasValue)
                return x;
            log.Record(x.Residual);
            if (earlier is { } before && !(x.Residual < before.Residual / 2))
                return x.Residual < before.Residual ? x : before;
            if (x.Residual <= tolerance / 2 || aim <= Scalar.Epsilon || log.IsExhausted)
                return x;
            earlier = x;
            aim = Math.Max(aim * double.MinNumber(Share * tolerance / x.Residual, LeastGain), Scalar.Epsilon);
        }
    }
}
