using System.Runtime.CompilerServices;
using QTFast.Symbols;
using static System.Runtime.CompilerServices.MethodImplOptions;
using Lanes = System.Numerics.Vector<double>;

namespace QTFast.Spectra;

/// <summary>
/// The Ehrlich–Aberth iteration for all roots of a polynomial P, a root in each lane. Roots that are ill-conditioned are finished
/// in twice the precision, so each is right to rounding and any subset of them multiplies out to an accurate factor.
/// </summary>
/// <param name="polynomial">P. Neither its first nor its last coefficient is zero.</param>
/// <param name="moduli">The moduli of the coefficients.</param>
internal readonly ref struct Aberth(CompensatedHorner polynomial, ReadOnlySpan<double> moduli)
{
    private const double Converged = 2e-14, WellConditioned = 8, Close = 1e-9;

    private readonly CompensatedHorner _polynomial = polynomial;
    private readonly ReadOnlySpan<Complex> _c = polynomial.Coefficients;
    private readonly ReadOnlySpan<double> _moduli = moduli;

    /// <summary>Starting values on the circles that the upper convex hull of log |c[k]| gives.</summary>
    public void Spread(Span<Complex> z)
    {
        double[] logs = [.. _moduli.ToArray().Select(x => Math.Log(x))];
        for (int from = 0, to; from < z.Length; from = to)
        {
            to = z.Length;
            for (int k = to - 1; k > from; k--)
                to = (logs[k] - logs[from]) * (to - from) > (logs[to] - logs[from]) * (k - from) ? k : to;
            double radius = Math.Exp((logs[from] - logs[to]) / (to - from));
            for (int k = from; k < to; k++)
                z[k] = Complex.FromPolarCoordinates(radius, Math.Tau * (k - from) / (to - from) + 0.7 + 2.4 * from);
        }
    }

    /// <summary>Improves all of <paramref name="z"/> but the first <paramref name="exact"/> until they are the roots.</summary>
    /// <param name="z">The roots.</param>
    /// <param name="exact">How many are known.</param>
    /// <param name="slopes">Gets z P′(z), over z to the degree of P where |z| &gt; 1.</param>
    /// <param name="sweeps">The most sweeps.</param>
    /// <returns>The relative error of the worst root; NaN if the iteration did not converge.</returns>
    [MethodImpl(AggressiveOptimization)]
    public double Iterate(Span<Complex> z, int exact, Span<Complex> slopes, int sweeps)
    {
        using var scratch = Workspace.Open();
        int width = Lanes.Count, groups = (z.Length + width - 1) / width, left = groups;
        Span<double> parts = scratch.Vector<double>(2 * width + groups), done = parts[(2 * width)..];
        done.Clear();
        double worst = 0;
        for (int sweep = 1; sweep <= sweeps && left > 0; sweep++)
        {
            for (int group = 0; group < groups; group++)
            {
                if (done[group] != 0)
                    continue;
                int first = group * width, count = Math.Min(width, z.Length - first);
                for (int lane = 0; lane < width; lane++)
                    (parts[lane], parts[width + lane]) = Parts(z[first + Math.Min(lane, count - 1)]);
                ComplexLanes x = new(new(parts), new(parts[width..]));
                (ComplexLanes newton, ComplexLanes slope, Vector<long> atNoise) = Newton(x);
                ComplexLanes step = newton * (Complex.One - newton * Repulsion(x, first, z)).Reciprocal();
                // Turning a step now and then lets real roots of a real polynomial leave the axis.
                if (sweep % 6 == 0)
                    step *= new Complex(0.9, 0.2);
                Lanes errors = step.AbsSquared / x.AbsSquared;
                (bool settled, double error) = (true, 0);
                for (int lane = 0; lane < count; lane++)
                {
                    slopes[first + lane] = slope[lane];
                    if (first + lane < exact)
                        continue;
                    if (!double.IsFinite(errors[lane]))
                        return double.NaN;
                    bool converged = errors[lane] <= Converged * Converged;
                    if (converged || atNoise[lane] == 0)
                        z[first + lane] -= step[lane];
                    (settled, error) = (settled && (converged || atNoise[lane] != 0), Math.Max(error, errors[lane]));
                }
                if (settled)
                    (done[group], left, worst) = (1, left - 1, Math.Max(worst, error));
            }
        }
        return left == 0 ? Math.Sqrt(worst) : double.NaN;

        static (double, double) Parts(Complex z) => (z.Real, z.Imaginary);
    }

    /// <summary>Σ 1 / (x − z[j]) over the other roots.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static ComplexLanes Repulsion(ComplexLanes x, int first, ReadOnlySpan<Complex> z)
    {
        ComplexLanes sum = default;
        Vector<long> own = Vector<long>.Indices + new Vector<long>(first);
        for (int j = 0; j < z.Length; j++, own -= Vector<long>.One)
            sum += ComplexLanes.Select(Vector.Equals(own, Vector<long>.Zero), default, (x - z[j]).Reciprocal());
        return sum;
    }

    /// <summary>
    /// P/P′, the slope, and where P is down to its rounding error. Outside the disc, P is reversed and taken at 1/x.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private (ComplexLanes Step, ComplexLanes Slope, Vector<long> AtNoise) Newton(ComplexLanes x)
    {
        int degree = _c.Length - 1;
        Vector<long> outside = Vector.GreaterThan(x.AbsSquared, Lanes.One);
        ComplexLanes w = ComplexLanes.Select(outside, x.Reciprocal(), x), value = default, derivative = default;
        Lanes modulus = Vector.SquareRoot(w.AbsSquared), size = default;
        for (int k = 0; k <= degree; k++)
        {
            derivative = derivative * w + value;
            value = value * w + ComplexLanes.Select(outside, _c[k], _c[degree - k]);
            size = size * modulus + Vector.ConditionalSelect(outside, new Lanes(_moduli[k]), new Lanes(_moduli[degree - k]));
        }
        ComplexLanes slope = Slope(value, derivative, w, outside);
        Lanes noise = size * size;
        Vector<long> hard = Vector.GreaterThan(noise, slope.AbsSquared * (WellConditioned * WellConditioned));
        if (Vector.LessThanAny(hard & Vector.LessThan(value.AbsSquared, noise * (Close * Close)), Vector<long>.Zero))
        {
            (value, derivative) = _polynomial.WithSlopeAt(w, outside);
            slope = Slope(value, derivative, w, outside);
            noise *= 4 * degree * Scalar.Epsilon * Scalar.Epsilon;
        }
        return (x * value * slope.Reciprocal(), slope,
            Vector.LessThan(value.AbsSquared, noise * (Scalar.Epsilon * Scalar.Epsilon)));
    }

    [MethodImpl(AggressiveInlining)]
    private ComplexLanes Slope(ComplexLanes value, ComplexLanes derivative, ComplexLanes w, Vector<long> outside) =>
        ComplexLanes.Select(outside, value * new Complex(_c.Length - 1, 0) - w * derivative, w * derivative);
}
