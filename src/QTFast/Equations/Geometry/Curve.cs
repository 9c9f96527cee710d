namespace QTFast.Equations.Geometry;

/// <summary>The closed curve a(S¹), as a tree of arcs that are halved on demand. Each arc lies inside a known disc.</summary>
internal sealed class Curve
{
    private const long FewestSamples = 256, SamplesPerDegree = 8;

    private readonly List<Arc> _arcs = new(32);
    private readonly Func<double, Complex> _at;
    private readonly int _size;
    private readonly double _curvature, _spread;

    /// <param name="at">The point at a position from 0 to <paramref name="size"/>; cheap at whole numbers.</param>
    /// <param name="size">A power of two.</param>
    /// <param name="curvature">A bound on the second derivative with respect to the angle.</param>
    /// <param name="spread">A bound on the distance of the curve from its centre.</param>
    /// <param name="cost">The work of a point at a fractional position.</param>
    private Curve(Func<double, Complex> at, int size, double curvature, double spread, int cost)
    {
        _at = at;
        _size = size;
        _curvature = curvature;
        _spread = spread;
        Cost = cost;
        _arcs.Add(Enclose(0, size));
    }

    public int Cost { get; }

    /// <summary>An arc by its number; the whole curve is number 0.</summary>
    public Arc this[int index] => _arcs[index];

    public static Curve Point(Complex z) => new(_ => z, 1, 0, 0, 1);

    /// <summary>The curve of a symbol. It lasts as long as <paramref name="owner"/>.</summary>
    public static Curve Of<T>(Engine engine, Symbol<T> a, Workspace owner) where T : unmanaged, INumberBase<T>
    {
        Complex centre = Scalar.ToComplex(a[0]);
        if (a.Length <= 1)
            return Point(centre);
        CircleGrid<T> grid = CircleGrid<T>.AtLeast(engine, Math.Max(FewestSamples, SamplesPerDegree * a.Degree)).Value;
        Mat<Complex> values = grid.Sample(a, owner), centred = owner.Copy<Complex>(values);
        foreach (ref Complex value in centred.Vector)
            value -= centre;
        // Between samples this dense a trigonometric polynomial is at most a tenth larger; Bernstein's inequality does the rest.
        double spread = 1.1 * centred.Measure(0).Largest, curvature = 0;
        ReadOnlySpan<T> coefficients = a.Coefficients;
        for (int k = 0; k < coefficients.Length; k++)
            curvature += (double)(k - a.Lower) * (k - a.Lower) * Scalar.Abs(coefficients[k]);
        return new(At, grid.Size, Math.Min(curvature, spread * a.Degree * a.Degree), spread, a.Length);

        Complex At(double position) => double.IsInteger(position) && position >= 0 && position <= grid.Size
            ? grid.Value(values.Vector, (int)position)
            : a.At(Complex.FromPolarCoordinates(1, -Math.Tau * position / grid.Size));
    }

    public Complex At(double position) => _at(position);

    /// <summary>The number of the first half of an arc; the second half has the next.</summary>
    public int Split(int index)
    {
        Arc arc = _arcs[index];
        if (arc.FirstHalf == 0)
        {
            arc = arc with { FirstHalf = _arcs.Count };
            _arcs[index] = arc;
            _arcs.Add(Enclose(arc.Start, arc.Width / 2));
            _arcs.Add(Enclose(arc.Start + arc.Width / 2, arc.Width / 2));
        }
        return arc.FirstHalf;
    }

    /// <summary>Points in order along the curve, the same number on each arc that has not been halved.</summary>
    public Complex[] Samples()
    {
        const int Wanted = 96, Most = 4096;
        if (_spread == 0)
            return [_at(0)];
        int leaves = (_arcs.Count + 1) / 2;
        int each = leaves > Most / 4 ? 1 : (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(4, Wanted / leaves));
        var points = new Complex[leaves * each];
        int count = 0;
        Visit(0);
        return points;

        void Visit(int index)
        {
            Arc arc = _arcs[index];
            if (arc.FirstHalf != 0)
            {
                Visit(arc.FirstHalf);
                Visit(arc.FirstHalf + 1);
                return;
            }
            for (int i = 0; i < each; i++)
                points[count++] = _at(arc.Start + arc.Width * i / each);
        }
    }

    /// <summary>How far the curve can stray from the chord over so many positions.</summary>
    private double Sag(double width) => _curvature * Math.Pow(Math.Tau * width / _size, 2) / 8;

    private Arc Enclose(double start, double width)
    {
        double stride = width / 2;
        while (stride > 1 && Sag(stride) > _spread * width / _size / 4)
            stride /= 2;
        Complex middle = _at(start + width / 2);
        Complex low = middle, high = middle;
        for (double i = 0; i * stride <= width; i++)
        {
            Complex z = i * stride == width / 2 ? middle : _at(start + i * stride);
            low = new(Math.Min(low.Real, z.Real), Math.Min(low.Imaginary, z.Imaginary));
            high = new(Math.Max(high.Real, z.Real), Math.Max(high.Imaginary, z.Imaginary));
        }
        return new(start, width, middle, (low + high) / 2, Scalar.Abs(high - low) / 2 + Sag(stride), 0);
    }

    /// <summary>
    /// The positions from Start over Width, the point half way, a disc that holds them all, and the number of the first half.
    /// </summary>
    internal readonly record struct Arc(double Start, double Width, Complex Middle, Complex Centre, double Radius, int FirstHalf);
}
