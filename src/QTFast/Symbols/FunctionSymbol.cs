namespace QTFast.Symbols;

/// <summary>The symbol of a caller's function on the unit circle, of which nothing is known.</summary>
internal static class FunctionSymbol<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>A grid cannot tell z⁶⁴ from 1, so an interpolant is also checked at these angles, which lie on none.</summary>
    private static ReadOnlySpan<double> OffGrid => [0.6180339887498949, 2.414213562373095, 4.732050807568877];

    /// <summary>The symbol, as a power of two times one of moderate size.</summary>
    public static (Symbol<T> Unit, int Exponent) Of(
        Engine engine, Func<Complex, Complex> symbol, double tolerance, Workspace into)
    {
        const int Samples = 64, FirstDegree = 16;
        double size = 0, unit = 1;
        for (int k = 0; k < Samples; k++)
            size = Math.Max(size, Scalar.Abs(At(Complex.FromPolarCoordinates(1, k * OffGrid[0]))));
        int exponent = size == 0 ? 0 : Math.Clamp(Math.ILogB(size), -PowerOfTwo.LongestShift, PowerOfTwo.LongestShift);
        unit = Math.ScaleB(1, -exponent);

        foreach (double angle in Scalar.IsComplex<T>() ? [] : OffGrid)
        {
            Complex z = Complex.FromPolarCoordinates(1, angle);
            double asymmetry = Scalar.Abs(At(Complex.Conjugate(z)) - Complex.Conjugate(At(z)));
            if (asymmetry > 8 * Math.Max(tolerance, IterationLog.NearRounding))
            {
                throw new ArgumentException(
                    "The symbol's coefficients are not real: f(conj z) differs from conj f(z).", nameof(symbol));
            }
        }
        for (int degree = FirstDegree; ; degree *= 2)
        {
            Symbol<T> a = Interpolation<T>.Of(engine, Evaluate, degree, 0, tolerance, 0, into).Value;
            double misfit = 0;
            foreach (double angle in OffGrid)
            {
                Complex z = Complex.FromPolarCoordinates(1, angle);
                misfit = Math.Max(misfit, Scalar.Abs(a.At(z) - At(z)));
            }
            if (misfit <= a.Norm * (2 * tolerance + 4 * Scalar.Epsilon * (4 + a.Degree)))
                return (a, exponent);
            degree = Math.Max(degree, a.Degree);
        }

        double Evaluate(CircleGrid<T> grid, Span<Complex> values, Workspace _)
        {
            for (int k = 0; k < values.Length; k++)
                values[k] = At(grid.Point(k));
            return Math.Max(8 * Scalar.Epsilon, tolerance / 4) * Vectors<Complex>.LargestPart(values);
        }

        Complex At(Complex z)
        {
            Complex value = symbol(z);
            return Complex.IsFinite(value)
                ? value * unit
                : throw new ArgumentException($"The symbol is not finite at z = {Text.Of(z)}.", nameof(symbol));
        }
    }
}
