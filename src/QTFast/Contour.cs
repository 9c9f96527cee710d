using QTFast.Functions;

namespace QTFast;

/// <summary>
/// The boundary of a region of the complex plane, for <c>MatrixFunctions.Apply</c>. The region must hold the spectrum and no
/// singularity of the function. It is immutable.
/// </summary>
public sealed class Contour
{
    private Contour(IEnumerable<Panel> arcs) => Arcs = [.. arcs];

    /// <summary>Smooth arcs with the region on their left. None crosses the real axis.</summary>
    internal Panel[] Arcs { get; }

    /// <summary>A circle.</summary>
    /// <exception cref="ArgumentException">The center is not finite, or the radius is not positive and finite.</exception>
    public static Contour Circle(Complex center, double radius)
    {
        if (!Complex.IsFinite(center) || !(radius > 0 && double.IsFinite(radius)))
            throw new ArgumentException(Text.Of($"No circle has the center {Text.Of(center)} and the radius {radius}."));
        // The quarters start where the circle rises through the real axis, if it does.
        double rise = Math.Abs(center.Imaginary) < radius ? Math.Asin(-center.Imaginary / radius) / Math.PI : 0;
        double[] turns = [rise, 0.5, 1 - rise, 1.5, 2 + rise];
        return new(turns.Zip(turns[1..], (from, to) => new Panel(x =>
        {
            (double sin, double cos) = double.SinCosPi(from + x * (to - from));
            return (center + radius * new Complex(cos, sin), radius * Math.PI * (to - from) * new Complex(-sin, cos));
        })));
    }

    /// <summary>A polygon that does not cross itself, from its corners in either order.</summary>
    /// <exception cref="ArgumentException">A corner is not finite, or the polygon has no area.</exception>
    public static Contour Polygon(params ReadOnlySpan<Complex> corners)
    {
        Finiteness.Require(corners);
        double area = 0, size = Vectors<Complex>.LargestPart(corners);
        for (int k = 2; k < corners.Length; k++)
            area += (Complex.Conjugate((corners[k - 1] - corners[0]) / size) * ((corners[k] - corners[0]) / size)).Imaginary;
        if (!(Math.Abs(area) > 0))
            throw new ArgumentException("A polygon needs three or more corners that are not on one line.", nameof(corners));
        List<Panel> arcs = [];
        for (int k = 0; k < corners.Length; k++)
        {
            (Complex from, Complex to) = (corners[k], corners[(k + 1) % corners.Length]);
            if (Math.Sign(from.Imaginary) * Math.Sign(to.Imaginary) < 0)
            {
                double crossing = from.Real + (to.Real - from.Real) * (from.Imaginary / (from.Imaginary - to.Imaginary));
                arcs.Add(Segment(from, crossing));
                from = crossing;
            }
            if (from != to)
                arcs.Add(Segment(from, to));
        }
        return new(area > 0 ? arcs : arcs.Select(Reversed));
    }

    /// <summary>This region together with another that it does not meet.</summary>
    public Contour And(Contour other) => new([.. Arcs, .. (other ?? throw new ArgumentNullException(nameof(other))).Arcs]);

    /// <summary>This region without a hole that lies inside it, such as a small circle round a pole.</summary>
    public Contour Without(Contour hole) =>
        new([.. Arcs, .. (hole ?? throw new ArgumentNullException(nameof(hole))).Arcs.Select(Reversed)]);

    /// <summary>The contour times a positive factor.</summary>
    internal Contour Scaled(double factor) =>
        new(Arcs.Select(
            arc => new Panel(x => arc.Path(x) is var (point, velocity) ? (point * factor, velocity * factor) : default)));

    /// <summary>The arcs above the real axis, if those below are their mirror images; else null.</summary>
    internal Panel[]? UpperHalf()
    {
        Panel[] upper = [.. Arcs.Where(arc => arc.At(0.5).Imaginary > 0)];
        return 2 * upper.Length == Arcs.Length && upper.All(arc => Arcs.Any(other => Mirrors(arc, other))) ? upper : null;

        static bool Mirrors(Panel arc, Panel other) =>
            Enumerable.Range(0, 3).Max(k => (Complex.Conjugate(arc.At(k / 2.0)) - other.At(1 - k / 2.0)).Magnitude)
            <= 1e-13 * (arc.At(0).Magnitude + arc.At(1).Magnitude);
    }

    /// <summary>How often the contour goes round a point; null if that lies on it.</summary>
    internal int? WindingNumber(Complex point)
    {
        double turns = Arcs.Sum(arc => Angle(arc, 0, 0.5) + Angle(arc, 0.5, 0.5)) / Math.Tau;
        return double.IsNaN(turns) ? null : (int)Math.Round(turns);

        // A piece that is short for its distance is seen under the same angle as its chord.
        double Angle(Panel arc, double start, double width)
        {
            (Complex from, Complex to) = (arc.At(start) - point, arc.At(start + width) - point);
            return Scalar.Abs(to - from) < Scalar.Abs(from) / 2 ? (to / from).Phase
                : width < 1e-13 ? double.NaN
                : Angle(arc, start, width / 2) + Angle(arc, start + width / 2, width / 2);
        }
    }

    private static Panel Segment(Complex from, Complex to) =>
        new(x => (x < 0.5 ? from + x * (to - from) : to - (1 - x) * (to - from), to - from));

    private static Panel Reversed(Panel arc) => new(x => arc.Path(1 - x) is var (point, velocity) ? (point, -velocity) : default);
}
