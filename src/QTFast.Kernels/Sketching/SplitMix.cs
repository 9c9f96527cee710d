namespace QTFast.Kernels.Sketching;

/// <summary>
/// A seeded generator for sketches and probes, whose stream is the same on every machine and in every release of .NET.
/// </summary>
internal struct SplitMix(ulong seed)
{
    private ulong _state = seed;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Next()
    {
        ulong z = _state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    /// <summary>
    /// A weight of mean 0 and variance 1. It is never small, so that no row is overlooked, and it is continuous, so that
    /// structured data does not cancel exactly as it can against signs.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double NextWeight()
    {
        double uniform = (long)Next() * (1.0 / long.MaxValue);
        return 0.9608 * (uniform + Math.CopySign(0.5, uniform));
    }
}
