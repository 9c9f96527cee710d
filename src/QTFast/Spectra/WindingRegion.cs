namespace QTFast.Spectra;

/// <summary>
/// The points round which the curve a(S¹) winds a given number of times other than zero. All are in the spectrum.
/// </summary>
public sealed class WindingRegion
{
    private const int LeastPoints = 1024;

    private WindingRegion(int windingNumber, IReadOnlyList<Complex>[] boundary) =>
        (WindingNumber, Boundary) = (windingNumber, boundary);

    /// <summary>The number of anticlockwise turns. If it is positive, every point of the region is an eigenvalue.</summary>
    public int WindingNumber { get; }

    /// <summary>
    /// Closed polygons with their corners on the curve and the region on their left: outlines run anticlockwise, and holes
    /// clockwise. Filled together, by the even-odd or the non-zero rule, they draw the region. The first corner is not repeated.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<Complex>> Boundary { get; }

    internal static WindingRegion[] Of(Engine engine, Problem problem)
    {
        for (int attempt = 0; problem.Symbol.Length > 1; attempt++)
        {
            try
            {
                return Of(problem, new Characteristic(engine, problem.Symbol, Eigensolver.Depths[attempt]));
            }
            catch (NotConvergedException) when (attempt + 1 < Eigensolver.Depths.Length)
            {
                // Rounding hides the winding number this near the curve.
            }
        }
        return [];
    }

    private static WindingRegion[] Of(Problem problem, Characteristic equation)
    {
        int lower = problem.Symbol.Lower;
        List<(int Winding, IReadOnlyList<Complex> Polygon)> sides = [];
        foreach (var level in Outline.Arcs(equation, Math.Tau / equation.Period, LeastPoints, 0, int.MaxValue)
            .GroupBy(arc => arc[0].Inside))
        {
            foreach (List<Complex> loop in Loops([.. level]).Where(loop => Width(loop) > 4 * equation.Margin))
            {
                sides.Add((level.Key + equation.Period - lower, [.. loop.Select(problem.Outward)]));
                sides.Add((level.Key - lower, [.. loop.Select(problem.Outward).Reverse()]));
            }
        }
        return [.. sides.Where(side => side.Winding != 0).GroupBy(side => side.Winding, side => side.Polygon)
            .OrderBy(region => region.Key).Select(region => new WindingRegion(region.Key, [.. region]))];
    }

    /// <summary>Joins arcs that have the same winding numbers beside them, each to the one that starts where it ends.</summary>
    private static IEnumerable<List<Complex>> Loops(List<List<Roots>> arcs)
    {
        while (arcs.Count > 0)
        {
            List<Roots> first = arcs[0], arc = first;
            List<Complex> loop = [];
            do
            {
                loop.AddRange(arc.SkipLast(1).Select(roots => roots.Value.High));
                Precise end = arc[^1].Value;
                arcs.Remove(arc = arcs.MinBy(next => Scalar.Abs(next[0].Value - end))!);
            }
            while (arc != first);
            yield return loop;
        }
    }

    /// <summary>
    /// Area over perimeter. A curve that runs back over itself leaves loops no wider than the margin, which are not real.
    /// </summary>
    private static double Width(List<Complex> loop)
    {
        (double area, double perimeter) = (0, 0);
        for (int i = 0; i < loop.Count; i++)
        {
            Complex side = loop[(i + 1) % loop.Count] - loop[i];
            (area, perimeter) =
                (area + (Complex.Conjugate(loop[i] - loop[0]) * side).Imaginary / 2, perimeter + Scalar.Abs(side));
        }
        return Math.Abs(area) / perimeter;
    }
}
