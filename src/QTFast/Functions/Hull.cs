namespace QTFast.Functions;

/// <summary>A convex polygon round some points, with its sides in fixed directions, that can be moved outwards by any margin.</summary>
internal sealed class Hull
{
    private readonly Complex[] _normals;
    private readonly double[] _support;

    /// <param name="points">The points.</param>
    /// <param name="sides">A multiple of four.</param>
    /// <param name="mirrored">Whether the polygon must be symmetric about the real axis. If not, it lies along the points.</param>
    public Hull(Complex[] points, int sides, bool mirrored)
    {
        Complex mean = points.Aggregate(Complex.Add) / points.Length;
        double turn = mirrored ? 0 : points.Aggregate(Complex.Zero, (sum, z) => sum + (z - mean) * (z - mean)).Phase / Math.Tau;
        _normals = [.. Enumerable.Range(0, sides).Select(k => double.SinCosPi(turn + 2.0 * k / sides)).Select(u => new Complex(u.CosPi, u.SinPi))];
        _support = [.. _normals.Select(n => points.Max(z => z.Real * n.Real + (mirrored ? Math.Abs(z.Imaginary * n.Imaginary) : z.Imaginary * n.Imaginary)))];
        Radius = points.Max(z => (z - mean).Magnitude);
    }

    /// <summary>The largest distance of a point from their mean.</summary>
    public double Radius { get; }

    /// <summary>The polygon whose sides are <paramref name="margin"/> away from the points.</summary>
    public Contour Widened(double margin)
    {
        var corners = new Complex[_normals.Length];
        for (int k = 0; k < corners.Length; k++)
        {
            int next = (k + 1) % corners.Length;
            Complex crossing = (_support[next] + margin) * _normals[k] - (_support[k] + margin) * _normals[next];
            corners[k] = Complex.ImaginaryOne * crossing / double.SinPi(2.0 / corners.Length);
        }
        return Contour.Polygon(corners);
    }
}
