namespace QTFast.Spectra;

/// <summary>
/// A step along the curve or along a straight line, short enough for the change in log f over it to be certain.
/// </summary>
internal readonly record struct Edge(Sample From, Sample To, Complex Change, bool OnCurve)
{
    public Edge Reversed => new(To, From, -Change, OnCurve);

    /// <summary>The derivative of λ at one of the ends, with respect to the share of the edge that is passed.</summary>
    public Complex Heading(Sample end) =>
        OnCurve ? end.Roots.Tangent * (To.Roots.Angle - From.Roots.Angle) : To.Value - From.Value;
}

/// <summary>
/// The boundary of a part of the determinant's region, as edges in any order that have the part on their left. Its methods throw
/// <see cref="NotConvergedException"/> where it comes within rounding of a zero.
/// </summary>
internal sealed class Border(Determinant f)
{
    /// <summary>
    /// The most relative error of f on a contour, and the most by which its turns may differ from a whole number.
    /// </summary>
    private const double Trusted = 0.02;

    private const int Deepest = 120;

    private readonly double _spread = f.Equation.Symbol.Entries.FrobeniusNorm();

    public List<Edge> Edges { get; } = [];

    /// <summary>The number of zeros inside, by the argument principle.</summary>
    public int Count()
    {
        double turns = Edges.Sum(edge => edge.Change.Imaginary) / Math.Tau;
        return Math.Abs(turns - Math.Round(turns)) <= Trusted && turns > -Trusted
            ? (int)Math.Round(turns)
            : throw new NotConvergedException("The count of the eigenvalues along the curve is not a whole number.");
    }

    /// <summary>Roughly the sum of the zeros inside, each measured from <paramref name="origin"/>.</summary>
    public Complex Moment(Precise origin) =>
        Edges.Aggregate(Complex.Zero, (sum, edge) => sum + (edge.From.Value - origin + (edge.To.Value - origin)) * edge.Change)
        / new Complex(0, 2 * Math.Tau);

    /// <summary>
    /// Adds an arc that has the region on one side or the other and, if asked, its mirror image in the real axis.
    /// </summary>
    public void AddArc(List<Roots> arc, bool mirrored)
    {
        int first = Edges.Count;
        Sample[] samples = [.. arc.Select(f.At)];
        if (arc[0].Inside == f.Inside)
            Array.Reverse(samples);
        for (int i = 1; i < samples.Length; i++)
            Add(samples[i - 1], samples[i], onCurve: true);
        Sample? image = null;
        for (int i = Edges.Count - 1; mirrored && i >= first; i--)
        {
            Sample from = image ?? Edges[i].To.Conjugate();
            image = Edges[i].From.Conjugate();
            Edges.Add(new(from, image, -Complex.Conjugate(Edges[i].Change), OnCurve: true));
        }
    }

    /// <summary>
    /// Adds the square round 0 that starts at <paramref name="corner"/>: anticlockwise if the part is within it.
    /// </summary>
    public void AddSquare(Complex corner, bool within)
    {
        Sample start = f.At(new(corner), null), from = start;
        for (int side = 1; side <= 4; side++)
        {
            corner *= new Complex(0, within ? 1 : -1);
            Sample to = side == 4 ? start : f.At(new(corner), from);
            Add(from, to, onCurve: false);
            from = to;
        }
    }

    /// <summary>
    /// The parts behind and ahead of the line through <paramref name="point"/> with the unit <paramref name="normal"/>.
    /// </summary>
    /// <returns>Null if the line grazes the curve.</returns>
    public (Border Behind, Border Ahead)? Cut(Precise point, Complex normal)
    {
        Complex turn = Complex.Conjugate(normal);
        Border behind = new(f), ahead = new(f);
        List<(double Along, Sample At, bool Forwards)> crossings = [];
        foreach (Edge edge in Edges)
        {
            (double from, double to) = (Offset(edge.From.Value), Offset(edge.To.Value));
            (double out0, double out1) = ((edge.Heading(edge.From) * turn).Real, (edge.Heading(edge.To) * turn).Real);
            if (from < 0 == to < 0)
            {
                if (out0 * from < 0 && out1 * to > 0 && Math.Abs(from) < Math.Abs(out0) && Math.Abs(to) < Math.Abs(out1))
                    return null;
                (from < 0 ? behind : ahead).Edges.Add(edge);
                continue;
            }
            Sample at = edge.OnCurve ? Crossing(edge, from < 0) : Between(edge, from / (from - to));
            (from < 0 ? behind : ahead).Add(edge.From, at, edge.OnCurve);
            (from < 0 ? ahead : behind).Add(at, edge.To, edge.OnCurve);
            crossings.Add((((at.Value - point) * turn).Imaginary, at, from < 0));
        }
        crossings.Sort((a, b) => a.Along.CompareTo(b.Along));
        if (crossings.Count % 2 != 0 || crossings.Where((crossing, i) => crossing.Forwards != (i % 2 == 0)).Any())
            return null;
        int first = behind.Edges.Count;
        for (int i = 0; i < crossings.Count; i += 2)
            behind.Add(crossings[i].At, crossings[i + 1].At, onCurve: false);
        ahead.Edges.AddRange(behind.Edges.Skip(first).Select(edge => edge.Reversed));
        return (behind, ahead);

        double Offset(Precise value) => ((value - point) * turn).Real;

        Sample Crossing(Edge edge, bool startsBehind)
        {
            (double near, double far) = (edge.From.Roots.Angle, edge.To.Roots.Angle);
            for (int step = 0; step < 48; step++)
            {
                double middle = (near + far) / 2;
                (near, far) = Offset(f.Equation.Point(middle)) < 0 == startsBehind ? (middle, far) : (near, middle);
            }
            return f.At(f.Equation.OnCurve(near, edge.From.Roots));
        }
    }

    /// <summary>
    /// Halves a step until the slopes at its ends agree with each other and with the change in log f. A zero beside the step
    /// makes the slopes differ by 4 or more, so none can slip through.
    /// </summary>
    private void Add(Sample from, Sample to, bool onCurve, int depth = 0)
    {
        if (!(from.IsFinite && to.IsFinite && Math.Max(from.Noise, to.Noise) < Trusted) || depth > Deepest)
            throw new NotConvergedException(
                "Points near the curve are eigenvalues to within rounding, so these cannot be counted.");
        Edge edge = new(from, to, to.Log - from.Log, onCurve);
        (Complex before, Complex after) = (edge.Heading(from), edge.Heading(to));
        Complex expected = (from.Slope * before + to.Slope * after) / 2;
        Complex miss =
            new(edge.Change.Real - expected.Real, Math.IEEERemainder(edge.Change.Imaginary - expected.Imaginary, Math.Tau));
        // From afar, the curve cancels a zero beside it, so a straight step must not stride past the two.
        double clearance = Math.Min(Scalar.Abs(from.Value.High), Scalar.Abs(to.Value.High)) + _spread / 4;
        bool paced = onCurve
            ? Math.Min(from.Pace * Scalar.Abs(before), to.Pace * Scalar.Abs(after)) <= 2
            : Scalar.Abs(before) <= Math.Min(clearance, 2 / Math.Max(from.Pace, to.Pace));
        if (paced && Scalar.Abs(miss) < 0.25 && Scalar.Abs(expected) < 3
            && Scalar.Abs(from.Slope * before - to.Slope * after) < 1.2)
        {
            Edges.Add(edge with { Change = expected + miss });
            f.Equation.RequireRoom(Edges.Count);
            return;
        }
        Sample middle = Between(edge, 0.5);
        Add(from, middle, onCurve, depth + 1);
        Add(middle, to, onCurve, depth + 1);
    }

    private Sample Between(Edge edge, double share) => edge.OnCurve
        ? f.At(f.Equation.OnCurve(double.Lerp(edge.From.Roots.Angle, edge.To.Roots.Angle, share), edge.From.Roots))
        : f.At(edge.From.Value + share * edge.Heading(edge.From), edge.From);
}
