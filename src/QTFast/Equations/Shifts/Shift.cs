namespace QTFast.Equations.Shifts;

/// <summary>One ADI step: a solve with L − β, and one with R − α.</summary>
internal readonly record struct Shift(Complex Alpha, Complex Beta)
{
    public bool IsReal => Alpha.Imaginary == 0 && Beta.Imaginary == 0;

    public Shift Conjugate => new(Complex.Conjugate(Alpha), Complex.Conjugate(Beta));
}
