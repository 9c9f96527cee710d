namespace QTFast.Spectra;

/// <summary>
/// The roots z of a(z) = λ. Each gives the solution 1, z, z², … of the rows of (A − λ) x = 0 that are far from the corner.
/// </summary>
/// <remarks>
/// For each root, Rates holds d log z / dλ, and LogRadii holds log (|z| / ρ), which is negative inside the dividing circle.
/// Error is the worst relative error of a root, or NaN if they were not found.
/// On the curve, Angle is the θ of λ = a(ρ exp iθ), and the roots on the circle come first.
/// </remarks>
internal sealed record Roots(DoubleDouble Lambda, Complex[] Z, Complex[] Rates, double[] LogRadii, double Error, double Angle)
{
    /// <summary>The number strictly inside the circle. Less the lower bandwidth, it is the winding number at λ.</summary>
    public int Inside { get; } = LogRadii.Count(logRadius => logRadius < 0);

    /// <summary>dλ/dθ, on the curve.</summary>
    public Complex Tangent => Complex.ImaginaryOne / Rates[0];

    public Roots Conjugate() =>
        this with { Lambda = Lambda.Conjugate, Z = Conjugates(Z), Rates = Conjugates(Rates), Angle = -Angle };

    private static Complex[] Conjugates(Complex[] values) => Array.ConvertAll(values, Complex.Conjugate);
}
