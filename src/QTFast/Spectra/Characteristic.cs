using QTFast.Symbols;

namespace QTFast.Spectra;

/// <summary>
/// The roots z of a(z) = λ. Each gives the solution 1, z, z², … of the rows of (A − λ) x = 0 that are far from the corner.
/// </summary>
/// <param name="Value">λ.</param>
/// <param name="Z">The roots.</param>
/// <param name="Rates">d log z / dλ for each.</param>
/// <param name="Heights">log |z| / ρ for each: negative inside the circle that divides them.</param>
/// <param name="Error">The relative error of the worst.</param>
/// <param name="Angle">θ, if λ = a(ρ exp iθ) is on the curve. The roots on the circle then come first, with height 0.</param>
internal sealed record Roots(Precise Value, Complex[] Z, Complex[] Rates, double[] Heights, double Error, double Angle)
{
    /// <summary>The number strictly inside the circle. Less the lower bandwidth, it is the winding number at λ.</summary>
    public int Inside { get; } = Heights.Count(height => height < 0);

    /// <summary>dλ/dθ, on the curve.</summary>
    public Complex Tangent => Complex.ImaginaryOne / Rates[0];

    public Roots Conjugate() =>
        new(Value.Conjugate, [.. Z.Select(Complex.Conjugate)], [.. Rates.Select(Complex.Conjugate)], Heights, Error, -Angle);
}

/// <summary>
/// The equation a(z) = λ for a symbol with a[0] = 0, and the circle of radius ρ = exp(−depth) that divides its roots into those
/// that decay and the rest. The circle lies just inside the unit circle, so that a curve which runs back over itself opens up.
/// </summary>
internal sealed class Characteristic
{
    /// <summary>
    /// For a triangular symbol, λ is an end coefficient; one this small beside the others keeps the roots off 0 and ∞.
    /// </summary>
    private const double Tiny = 1e-40;

    private const int WarmSweeps = 60, ColdSweeps = 500;

    private readonly Complex[] _c;
    private readonly double[] _moduli;

    public Characteristic(Engine engine, in Symbol<Complex> a, double depth)
    {
        LimitChecks.Require(a.Length - 1, engine.Limits.MaxRank, "roots of the symbol");
        (Engine, Symbol, Depth, _c) = (engine, a, depth, [.. a.Coefficients]);
        (_moduli, Norm) = ([.. _c.Select(Scalar.Abs)], a.Norm);
        for (int k = 0; k < _c.Length; k++)
            Period = _c[k] == 0 ? Period : (int)BigInteger.GreatestCommonDivisor(Period, k - a.Lower);
    }

    public Engine Engine { get; }

    public Symbol<Complex> Symbol { get; }

    public double Norm { get; }

    public double Depth { get; }

    /// <summary>
    /// The largest g for which a is a function of z to the power g: the number of times that it runs round its curve.
    /// </summary>
    public int Period { get; }

    /// <summary>How far a(z) can be from the curve a(S¹), for a z within <see cref="Depth"/> of the unit circle.</summary>
    public double Margin => _moduli.Select((size, k) => size * (Math.Exp(Math.Abs(k - Symbol.Lower) * Depth) - 1)).Sum();

    /// <summary>Stops a computation that would keep more sets of roots than the limits allow.</summary>
    public void RequireRoom(double points) => LimitChecks.Require(
        points * (40.0 * _c.Length + 300), Engine.Limits.MaxFactorBytes, "bytes of points on a contour");

    /// <summary>a(ρ exp iθ).</summary>
    public Precise Point(double angle)
    {
        Complex z = OnCircle(angle), rough = Symbol.At(z);
        return new Precise(rough) + Polynomial(new(rough)).At(z) / Power(z, Symbol.Lower);
    }

    /// <summary>The roots at a point, in the order of those at a point <paramref name="near"/> it.</summary>
    public Roots At(Precise value, Roots? near) => Solve(value, double.NaN, near, near is null ? 0 : value - near.Value);

    /// <summary>The roots at the point a(ρ exp iθ) of the curve.</summary>
    public Roots OnCurve(double angle, Roots? near) =>
        Solve(Point(angle), angle, near, near is null ? 0 : near.Tangent * (angle - near.Angle));

    private Roots Solve(Precise value, double angle, Roots? near, Complex move)
    {
        Engine.ThrowIfCancelled();
        int degree = _c.Length - 1, exact = double.IsNaN(angle) ? 0 : Period;
        Complex[] z = new Complex[degree], rates = new Complex[degree];
        Aberth polynomial = new(Polynomial(value), _moduli);
        double error = double.NaN;
        if (near is not null)
        {
            for (int j = 0; j < degree; j++)
            {
                Complex half = near.Rates[j] * move / 2;
                z[j] = Scalar.AbsSquared(half) < 0.25 ? near.Z[j] * (1 + half) / (1 - half) : near.Z[j];
            }
            for (int j = 0; j < exact; j++)
                z[j] = OnCircle(angle + Math.Tau * j / Period);
            error = polynomial.Iterate(z, exact, rates, WarmSweeps);
        }
        if (double.IsNaN(error))
        {
            polynomial.Spread(z);
            error = polynomial.Iterate(z, 0, rates, ColdSweeps);
            for (int j = 0; j < exact; j++)
            {
                Complex known = OnCircle(angle + Math.Tau * j / Period);
                int nearest = Enumerable.Range(j, degree - j).MinBy(i => Scalar.AbsSquared(z[i] - known));
                (z[nearest], rates[nearest], z[j], rates[j]) = (z[j], rates[j], known, rates[nearest]);
            }
        }
        if (double.IsNaN(error))
            throw new NotConvergedException("The roots of a(z) = λ were not found.");

        double[] heights = new double[degree];
        for (int j = 0; j < degree; j++)
        {
            double square = Scalar.AbsSquared(z[j]);
            rates[j] = (square > 1 ? Power(1 / z[j], Symbol.Upper) : Power(z[j], Symbol.Lower)) / rates[j];
            heights[j] = j < exact ? 0 : Math.Log(square) / 2 + Depth;
        }
        return new(value, z, rates, heights, error, angle);
    }

    /// <summary>zᵐ (a(z) − λ), for the lower bandwidth m. It lasts until the next call.</summary>
    private CompensatedHorner Polynomial(Precise value)
    {
        _c[Symbol.Lower] = Scalar.Abs(value.High) < Tiny * Norm ? Tiny * Norm : -value.High;
        _moduli[Symbol.Lower] = Scalar.Abs(_c[Symbol.Lower]);
        return new(_c, Symbol.Lower, -value.Low);
    }

    private Complex OnCircle(double angle) => Complex.FromPolarCoordinates(Math.Exp(-Depth), angle);

    private static Complex Power(Complex z, int exponent)
    {
        Complex power = 1;
        for (; exponent > 0; exponent /= 2, z *= z)
            power = exponent % 2 == 1 ? power * z : power;
        return power;
    }
}
