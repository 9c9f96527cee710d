namespace QTFast.Functions;

/// <summary>The divisor of the residual of a power.</summary>
internal static class PowerCondition
{
    /// <summary>Each factor adds its rounding error, so from this power on errors are counted relative to it.</summary>
    private const double WellConditioned = 16;

    public static double Of(long power) => Math.Max(1, power / WellConditioned);
}
