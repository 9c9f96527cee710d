namespace QTFast.Spectra;

/// <summary>
/// The determinant at a point: log f, f′/f, the relative rounding error of f (which reaches 1 at a zero), and an estimate of the
/// highest angular frequency at which f oscillates as λ moves.
/// </summary>
internal sealed record Sample(Roots Roots, Complex Log, Complex LogDerivative, double Error, double Frequency)
{
    public DoubleDouble Lambda => Roots.Lambda;

    public bool IsFinite => Complex.IsFinite(Log) && Complex.IsFinite(LogDerivative) && double.IsFinite(Error);

    public Sample Conjugate() =>
        new(Roots.Conjugate(), Complex.Conjugate(Log), Complex.Conjugate(LogDerivative), Error, Frequency);
}
