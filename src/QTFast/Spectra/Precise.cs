namespace QTFast.Spectra;

/// <summary>
/// A point of the plane as the sum of two doubles in each part. Where the curve turns back, a root of a(z) = λ moves as the
/// square root of λ, so a λ in working precision would leave the root, and with it the eigenvector, only half its digits.
/// </summary>
internal readonly record struct Precise(Complex High, Complex Low = default)
{
    public static Precise operator +(Precise a, Complex step)
    {
        Precise sum = Sum(a.High, step);
        return Sum(sum.High, sum.Low + a.Low);
    }

    public static Complex operator -(Precise a, Precise b) => a.High - b.High + (a.Low - b.Low);

    public Precise Conjugate => new(Complex.Conjugate(High), Complex.Conjugate(Low));

    public Precise RealPart => new(High.Real, Low.Real);

    private static Precise Sum(Complex a, Complex b)
    {
        Complex sum = a + b, share = sum - a;
        return new(sum, a - (sum - share) + (b - share));
    }
}
