using System.Runtime.CompilerServices;

namespace QTFast.Symbols;

/// <summary>
/// A polynomial P in twice the precision: Horner's rule, with a second one beside it for the rounding errors of the first.
/// </summary>
/// <param name="c">The coefficients, from the constant one up.</param>
/// <param name="middle">The index of the one coefficient that is known to twice the precision.</param>
/// <param name="low">Its low part.</param>
internal readonly ref struct CompensatedHorner(ReadOnlySpan<Complex> c, int middle = 0, Complex low = default)
{
    private readonly ReadOnlySpan<Complex> _c = c;

    public ReadOnlySpan<Complex> Coefficients => _c;

    /// <summary>P(z), for |z| ≤ 1.</summary>
    public Complex At(Complex z) => WithSlopeAt(z, Vector<long>.Zero).Value[0];

    /// <summary>P and P′ at a point in each lane, with the coefficients in reverse order in the lanes that ask for it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (ComplexLanes Value, ComplexLanes Derivative) WithSlopeAt(ComplexLanes w, Vector<long> reversed)
    {
        int degree = _c.Length - 1;
        ComplexLanes value = default, valueError = default, derivative = default, derivativeError = default;
        for (int k = 0; k <= degree; k++)
        {
            derivative = ComplexLanes.MultiplyAdd(derivative, w, value, out ComplexLanes lost);
            derivativeError = derivativeError * w + lost + valueError;
            value = ComplexLanes.MultiplyAdd(value, w, ComplexLanes.Select(reversed, _c[k], _c[degree - k]), out lost);
            valueError = valueError * w + lost;
            if (k == middle || degree - k == middle)
                valueError += ComplexLanes.Select(reversed, k == middle ? low : default, degree - k == middle ? low : default);
        }
        return (value + valueError, derivative + derivativeError);
    }
}
