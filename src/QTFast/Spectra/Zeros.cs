namespace QTFast.Spectra;

/// <summary>So many zeros of the determinant, which rounding does not tell apart, within a radius of a point.</summary>
internal sealed record Zero(Roots Roots, int Multiplicity, double Radius)
{
    public Precise Value => Roots.Value;
}

/// <summary>The zeros of a determinant that have been found, and Newton's method to add to them.</summary>
/// <param name="f">The determinant.</param>
/// <param name="real">Whether zeros come in conjugate pairs.</param>
internal sealed class Zeros(Determinant f, bool real)
{
    private const int MostSteps = 100, MostHalvings = 6, MostStepsOutside = 4, CirclePoints = 32;

    /// <summary>Zeros are told apart if they are this many times their error from each other.</summary>
    private const double Apart = 32;

    /// <summary>The relative error at which f counts as zero.</summary>
    private const double Vanished = 0.25;

    public List<Zero> Found { get; } = [];

    /// <summary>The sum of their multiplicities.</summary>
    public int Count { get; private set; }

    /// <summary>Looks for a new zero from <paramref name="start"/>, no further off than <paramref name="range"/>.</summary>
    /// <param name="start">The first iterate.</param>
    /// <param name="range">The distance at which to give up.</param>
    /// <param name="divided">Zeros to divide out of f. An iteration that heads for any other known zero is given up.</param>
    public bool TryAdd(Sample start, double range, List<Zero> divided)
    {
        if (Descend(start, range, divided) is not { } end || end.Roots.Inside != f.Inside || IsKnown(end.Value, 0))
            return false;
        if ((Simple(end) ?? Cluster(end)) is not { } zero || IsKnown(zero.Value, 0))
            return false;
        if (real && Math.Abs(zero.Value.High.Imaginary) <= zero.Radius / 2)
            zero = zero with { Roots = f.Equation.At(zero.Value.RealPart, zero.Roots) };
        if (zero.Roots.Inside != f.Inside)
            return false;
        Add(zero);
        if (real && !IsKnown(zero.Value.Conjugate, 0))
            Add(zero with { Roots = zero.Roots.Conjugate() });
        return true;
    }

    private void Add(Zero zero)
    {
        Found.Add(zero);
        Count += zero.Multiplicity;
    }

    private bool IsZero(Sample at) => at.Noise > Vanished && at.Roots.Inside == f.Inside;

    private bool IsKnown(Precise value, double slack)
    {
        foreach (Zero zero in Found)
        {
            if (Scalar.AbsSquared(zero.Value - value) <= (zero.Radius + slack) * (zero.Radius + slack))
                return true;
        }
        return false;
    }

    /// <summary>Newton's method, damped so that |f| falls, until f is down to its rounding error.</summary>
    private Sample? Descend(Sample start, double range, List<Zero> divided)
    {
        Sample at = start;
        (Complex lastMove, Complex lastStep, Complex lastOrder, int outside) = (0, 0, 0, 0);
        for (int i = Math.Min(MostSteps, f.Equation.Engine.Limits.MaxIterations); i > 0 && at.IsFinite; i--)
        {
            if (at.Noise > Vanished)
                return at;
            Complex step = -1 / Slope(at, divided), order = lastMove / (lastStep - step);
            outside = at.Roots.Inside == f.Inside ? 0 : outside + 1;
            if (!Complex.IsFinite(step) || outside > MostStepsOutside || Scalar.Abs(at.Value - start.Value) > range)
                return null;
            if (divided.Count == 0 && IsKnown(at.Value + step, 0.05 * Scalar.Abs(step)))
                return null;

            // A multiple zero shows in steps that shrink at a steady rate. Stopping short of it keeps out of a cluster's middle.
            Complex move = order.Real > 1.8 && Scalar.Abs(order - lastOrder) < 0.1 * order.Real ? 0.9 * order.Real * step : step;
            move *= Math.Min(1, Math.Min(range, lastMove != 0 ? 8 * Scalar.Abs(lastMove) : range) / Scalar.Abs(move));
            double level = Level(at, divided);
            Sample next = f.At(at.Value + move, at);
            for (int halvings = 0; !(Level(next, divided) < level || IsZero(next)); halvings++)
            {
                if (at.Noise > 1e-3 || halvings == MostHalvings)
                    return at.Noise > 1e-5 ? at : null;
                next = f.At(at.Value + (move /= 2), at);
            }
            (at, lastMove, lastStep, lastOrder) = (next, move, step, order);
        }
        return null;
    }

    /// <summary>The zero at <paramref name="end"/>, if f is linear out to where it stands clear of its rounding error.</summary>
    private Zero? Simple(Sample end)
    {
        Complex step = -1 / end.Slope;
        double radius = Apart * Math.Max(end.Noise, 1) * Scalar.Abs(step);
        if (!double.IsFinite(radius) || IsKnown(end.Value, radius))
            return null;
        Sample probe = f.At(end.Value + step + radius, end);
        if (!(probe.Noise < 2 / Apart && Scalar.Abs(radius * Slope(probe, Found) - 1) < 0.1))
            return null;
        return new(f.Equation.At(end.Value + step, end.Roots), 1, radius);
    }

    /// <summary>
    /// The zeros in the smallest circle on which f stands clear of its rounding error. Their mean, unlike each of them, is well
    /// conditioned; wider circles give it more accurately for as long as they hold the same zeros.
    /// </summary>
    private Zero? Cluster(Sample end)
    {
        // At a defective zero the estimate of the error can be far too large, so the search starts well below it.
        double size = Scalar.Abs(end.Value.High) + f.Equation.Norm;
        double radius = Math.Clamp(1 / Scalar.Abs(end.Slope), Scalar.Epsilon * Scalar.Epsilon * size, Scalar.Epsilon * size);
        while (radius < size && !(f.At(end.Value + radius, end).Noise < 1 / Apart))
            radius *= 2;
        (Zero? zero, double error) = (null, double.PositiveInfinity);
        for (int failures = 0; failures < 6 && radius < size && error > Scalar.Epsilon * size; radius *= Growth(zero))
        {
            (Complex count, Complex sum, double noise) = Moments(zero?.Roots ?? end.Roots, radius);
            int whole = (int)Math.Round(count.Real);
            double miss = Scalar.Abs(count - whole), bound = (miss + noise / Apart) * radius;
            if (zero is not null && !(whole == zero.Multiplicity && bound < error))
                break;
            if (!(miss < 0.05 && noise < 2 / Apart && whole > 0))
            {
                failures++;
                continue;
            }
            Roots centre = f.Equation.At((zero?.Value ?? end.Value) + sum / count, end.Roots);
            (zero, error) = (new(centre, whole, zero?.Radius ?? radius), bound);
        }
        return zero;

        // Rounding error falls like the radius to the multiplicity, so long strides would step over the best one.
        static double Growth(Zero? zero) => zero is null ? 1.5 : zero.Multiplicity > 4 ? 2 : 4;
    }

    /// <summary>The number of new zeros in a circle, and their sum from its centre, by the trapezoidal rule.</summary>
    private (Complex Count, Complex Sum, double Noise) Moments(Roots centre, double radius)
    {
        (Complex count, Complex sum, double noise) = (0, 0, 0);
        for (int k = 0; k < CirclePoints; k++)
        {
            Complex offset = Complex.FromPolarCoordinates(radius, Math.Tau * (k + 0.5) / CirclePoints);
            Sample sample = f.At(f.Equation.At(centre.Value + offset, centre));
            Complex term = Slope(sample, Found) * offset / CirclePoints;
            (count, sum, noise) = (count + term, sum + term * offset, Math.Max(noise, sample.Noise));
        }
        return (count, sum, noise);
    }

    private static Complex Slope(Sample at, List<Zero> divided) =>
        divided.Aggregate(at.Slope, (slope, zero) => slope - zero.Multiplicity / (at.Value - zero.Value));

    private static double Level(Sample at, List<Zero> divided) =>
        at.Log.Real - divided.Sum(zero => zero.Multiplicity * Math.Log(Scalar.Abs(at.Value - zero.Value)));
}
