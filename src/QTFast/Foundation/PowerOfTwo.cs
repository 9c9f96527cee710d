namespace QTFast.Foundation;

/// <summary>Scaling by powers of two. It is exact, so it keeps numbers in range without changing any result.</summary>
internal static class PowerOfTwo
{
    /// <summary>The exponent of zero: below any other, yet safe to add.</summary>
    public const int OfZero = -100_000;

    /// <summary>The exponent of the smallest result whose entries keep their digits.</summary>
    public const int Least = -1010;

    /// <summary>The largest shift that one factor makes. Three such take any double out of range.</summary>
    public const int LongestShift = 1000;

    /// <summary>The exponent of a weight that changes no sum, but can still be squared and divided by.</summary>
    private const int NegligibleWeight = -160;

    public static OverflowException Overflow() => new("The result overflows: an entry is too large for double precision.");

    public static OverflowException Underflow() =>
        new("The result underflows: its entries are too small for double precision to hold their digits.");

    /// <summary>Whether the exponent is that of zero, perhaps after others were added to it.</summary>
    public static bool IsOfZero(int exponent) => exponent < OfZero / 2;

    /// <summary>2 to this power, kept from vanishing.</summary>
    public static double Weight(int exponent) => Math.ScaleB(1, Math.Max(exponent, NegligibleWeight));

    /// <summary>The exponent of the largest real or imaginary part.</summary>
    /// <exception cref="OverflowException">An entry is not finite.</exception>
    public static int Of<T>(ReadOnlySpan<T> x) where T : unmanaged, INumberBase<T> => Of(Vectors<T>.LargestPart(x));

    /// <inheritdoc cref="Of{T}(ReadOnlySpan{T})"/>
    public static int Of<T>(Mat<T> x) where T : unmanaged, INumberBase<T> => Of(Matrices<T>.LargestPart(x));

    /// <inheritdoc cref="Of{T}(ReadOnlySpan{T})"/>
    public static int Of(double x) => x == 0 ? OfZero : double.IsFinite(x) ? Math.ILogB(x) : throw Overflow();

    public static Complex Times(Complex z, int exponent) =>
        new(Math.ScaleB(z.Real, exponent), Math.ScaleB(z.Imaginary, exponent));

    /// <summary>Multiplies in place by a power of two that may itself be out of range.</summary>
    public static void Shift<T>(Span<T> x, int exponent) where T : unmanaged, INumberBase<T>
    {
        for (int rest = Math.Clamp(exponent, -3 * LongestShift, 3 * LongestShift), step; rest != 0; rest -= step)
        {
            step = Math.Clamp(rest, -LongestShift, LongestShift);
            Vectors<T>.Scale(Scalar.From<T>(Math.ScaleB(1, step)), x, x);
        }
    }

    /// <inheritdoc cref="Shift{T}(Span{T}, int)"/>
    public static void Shift<T>(Mat<T> x, int exponent) where T : unmanaged, INumberBase<T>
    {
        for (int j = 0; j < x.Columns; j++)
            Shift(x.Column(j), exponent);
    }
}
