using System.Runtime.InteropServices;

namespace QTFast.Finite.Functions;

/// <summary>
/// Keeps a block in range through a long chain of products, by a power of two held beside it. Far from normal, a result comes
/// from entries that were tiny beside the norm on the way, so all of the range of doubles is put to use.
/// </summary>
internal static class DynamicRange
{
    /// <summary>Exponents stop here. It is so far out of range that no further product comes back.</summary>
    public const int Saturated = 20_000;

    /// <summary>The logarithm of a norm under which every entry rounds to zero.</summary>
    public const double LogOfZero = -746;

    /// <summary>
    /// The exponent of the largest entry of a factor, and that under which an entry is dropped. Products then neither overflow
    /// nor turn subnormal, which is slow.
    /// </summary>
    private const int Highest = 470, Lowest = -500;

    /// <summary>log 2, in two parts.</summary>
    private const double Ln2 = 0.6931471805599453, Ln2Tail = 2.3190468138462996e-17;

    public static int Clamp(double exponent) => (int)Math.Clamp(exponent, -Saturated, Saturated);

    /// <summary>2^exponent X with entries of about 1. X is scaled in place, and must be finite.</summary>
    public static Scaled<Mat<T>> Normalised<T>(Mat<T> x, double exponent) where T : unmanaged, INumberBase<T>
    {
        int size = PowerOfTwo.Of(Matrices<T>.LargestPart(x));
        if (size == PowerOfTwo.OfZero)
            return new(x, -Saturated);
        PowerOfTwo.Shift(x, -size);
        return new(x, Clamp(exponent + size));
    }

    /// <summary>The same with entries that are as large as a product allows.</summary>
    public static Scaled<Mat<T>> AsFactor<T>(Mat<T> x, double exponent) where T : unmanaged, INumberBase<T>
    {
        int size = PowerOfTwo.Of(Matrices<T>.LargestPart(x));
        if (size == PowerOfTwo.OfZero)
            return new(x, -Saturated);
        Flush(x, Math.ScaleB(1, size - Highest + Lowest));
        PowerOfTwo.Shift(x, Highest - size);
        return new(x, Clamp(exponent + size - Highest));
    }

    /// <summary>The exponent of the largest entry, at its true size, of what <see cref="AsFactor"/> returned.</summary>
    public static int SizeOf<T>(Scaled<Mat<T>> factor) where T : unmanaged => factor.Exponent + Highest;

    /// <summary>Drops the entries of a block of moderate size whose products would be subnormal.</summary>
    public static void DropTiny<T>(Mat<T> x) where T : unmanaged, INumberBase<T> =>
        Flush(x, Math.ScaleB(Math.Min(Matrices<T>.LargestPart(x), 1), Lowest));

    /// <summary>exp z = Unit · 2^Exponent, for a z of any size.</summary>
    public static (Complex Unit, double Exponent) Exp(Complex z)
    {
        double exponent = Math.Round(z.Real / Ln2);
        return (ExpOver(z, exponent), exponent);
    }

    /// <summary>exp z over 2^exponent, which should be at most about 1.</summary>
    public static Complex ExpOver(Complex z, double exponent)
    {
        // Past 2⁵³ the exponent is too coarse to leave a small remainder, and the result is out of range whatever that is.
        const double LargestRemainder = 700;
        double remainder = Math.FusedMultiplyAdd(-exponent, Ln2, z.Real) - exponent * Ln2Tail;
        return Complex.FromPolarCoordinates(Math.Exp(Math.Min(remainder, LargestRemainder)), z.Imaginary);
    }

    /// <summary>A result whose smallest entries round towards zero, as all of them do if it underflows.</summary>
    public static Scaled<FiniteQt<T>> Underflowed<T>(Engine engine, Scaled<FiniteQt<T>> x) where T : unmanaged, INumberBase<T>
    {
        int size = x.Exponent == 0 ? 0 : x.Unit.Magnitude.Exponent + x.Exponent;
        if (size >= PowerOfTwo.Least)
            return x;
        return size < LogOfZero / Ln2
            ? new(new(x.Unit.Rows, x.Unit.Columns), 0)
            : new(x.Unit.Map(part => part.OnHeap(engine, x.Exponent)), 0);
    }

    private static void Flush<T>(Mat<T> x, double cut) where T : unmanaged
    {
        var cuts = new Vector<double>(cut);
        for (int j = 0; j < x.Columns; j++)
        {
            Span<double> parts = MemoryMarshal.Cast<T, double>(x.Column(j));
            Span<Vector<double>> whole = MemoryMarshal.Cast<double, Vector<double>>(parts);
            foreach (ref Vector<double> some in whole)
                some = Vector.AndNot(some, Vector.LessThan<double>(Vector.Abs(some), cuts));
            foreach (ref double part in parts[(whole.Length * Vector<double>.Count)..])
                part = Math.Abs(part) < cut ? 0 : part;
        }
    }
}
