namespace QTFast.Functions;

/// <summary>
/// Convex polygons round a spectrum that suit a function. Each point gets a disc in which the function looks analytic and is not
/// so large that an integral would cancel. A polygon holds these discs, so it comes near the spectrum only where it must.
/// </summary>
internal sealed class Hull
{
    /// <summary>The points that are given discs of their own; the others take the smallest.</summary>
    private const int MostDiscs = 256;

    private readonly Func<Complex, Complex> _f;
    private readonly Complex[] _points;
    private readonly double[] _radii;
    private readonly double _size, _turn;
    private readonly bool _mirrored;

    /// <param name="f">The function.</param>
    /// <param name="size">Its largest modulus on the points.</param>
    /// <param name="points">The points.</param>
    /// <param name="reach">The radius to try first, if the points lie closer together than that.</param>
    /// <param name="mirrored">
    /// Whether the polygons must be symmetric about the real axis. If not, they lie along the points.
    /// </param>
    public Hull(Func<Complex, Complex> f, double size, Complex[] points, double reach, bool mirrored)
    {
        (_f, _size, _points, _mirrored) = (f, size, points, mirrored);
        Complex mean = points.Aggregate(Complex.Add) / points.Length;
        _turn = mirrored ? 0 : points.Aggregate(Complex.Zero, (sum, z) => sum + (z - mean) * (z - mean)).Phase / Math.Tau;
        reach = Math.Max(reach, 2 * points.Max(z => Scalar.Abs(z - mean)));
        int stride = 1 + points.Length / MostDiscs;
        _radii = [.. points.Select(
            (z, k) => k % stride == 0 || k == points.Length - 1 ? Radius(z, reach) : double.PositiveInfinity)];
        _radii.AsSpan().Replace(double.PositiveInfinity, _radii.Min());
    }

    /// <summary>The polygon of so many sides, a multiple of four, round the discs shrunk by <paramref name="factor"/>.</summary>
    public Contour Polygon(int sides, double factor)
    {
        var normals = new Complex[sides];
        var support = new double[sides];
        for (int k = 0; k < sides; k++)
        {
            (double sin, double cos) = double.SinCosPi(_turn + 2.0 * k / sides);
            (normals[k], support[k]) = (new(cos, sin), double.NegativeInfinity);
            for (int j = 0; j < _points.Length; j++)
            {
                double across = _points[j].Imaginary * sin;
                double along = _points[j].Real * cos + (_mirrored ? Math.Abs(across) : across);
                support[k] = Math.Max(support[k], along + factor * _radii[j]);
            }
        }
        Complex unit = Complex.ImaginaryOne / double.SinPi(2.0 / sides);
        return Contour.Polygon(
            [.. normals.Select((n, k) => unit * (support[(k + 1) % sides] * n - support[k] * normals[(k + 1) % sides]))]);
    }

    private double Radius(Complex centre, double radius)
    {
        Complex value = _f(centre);
        (Complex mean, double largest) = OnCircle(centre, radius);
        for (int halving = 0; halving < 48; halving++, radius /= 2)
        {
            (Complex innerMean, double inner) = OnCircle(centre, radius / 2);
            bool moderate = largest <= 8 * _size || largest < 16 * inner || _size == 0;
            // An analytic function is the mean of its values on a circle.
            if (moderate && Scalar.Abs(mean - value) <= 1e-3 * largest && largest < 1e100)
                break;
            (mean, largest) = (innerMean, inner);
        }
        return radius;
    }

    private (Complex Mean, double Largest) OnCircle(Complex centre, double radius)
    {
        const int Count = 12;
        (Complex sum, double largest, Complex step) = (0, 0, Complex.FromPolarCoordinates(1, Math.Tau / Count));
        Complex arm = radius * new Complex(0.995, 0.0998749217771909);
        for (int k = 0; k < Count; k++, arm *= step)
        {
            Complex value = _f(centre + arm);
            (sum, largest) = (sum + value, Math.Max(largest, Scalar.Abs(value)));
        }
        return (sum / Count, largest);
    }
}
