using QTFast.Symbols;

namespace QTFast.Functions;

/// <summary>
/// Where a nearly vanishes, f(a) has long smooth tails that end in rounding noise. What is cut off them does little harm, as a is
/// small at its frequency, but the step at the cut has all frequencies, and would dominate the residual.
/// </summary>
internal static class Taper
{
    /// <summary>A shorter tail decays too fast for its step to matter.</summary>
    private const int Long = 8192;

    /// <summary>Brings the last thirty-second of each long tail smoothly to zero, in place.</summary>
    public static Symbol<T> Tapered<T>(this Symbol<T> a) where T : unmanaged, INumberBase<T>
    {
        Span<T> c = a.Coefficients;
        for (int k = 0, n = a.Lower < Long ? 0 : a.Lower / 32; k < n; k++)
            c[k] = Scalar.Scale(c[k], Window(k, n));
        for (int k = 0, n = a.Upper < Long ? 0 : a.Upper / 32; k < n; k++)
            c[^(k + 1)] = Scalar.Scale(c[^(k + 1)], Window(k, n));
        return a;

        static double Window(int k, int n) => (1 - double.CosPi((k + 0.5) / n)) / 2;
    }
}
