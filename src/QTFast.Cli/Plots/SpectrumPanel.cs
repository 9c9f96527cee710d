using QTFast.Spectra;
using ScottPlot;

namespace QTFast.Cli.Plots;

/// <summary>A spectrum in the complex plane: the symbol's curve, the regions that it winds round, and the eigenvalues.</summary>
internal sealed record SpectrumPanel(
    string Title, IReadOnlyList<Complex[]> Branches, IReadOnlyList<Eigenvalue> Isolated) : Panel(Title)
{
    /// <summary>Half of the frame over the extent of the points, which leaves a margin.</summary>
    private const double HalfFrame = 0.56;

    /// <summary>Relative to the distance from 0. The labels of a narrower frame would all read the same.</summary>
    private const double NarrowestFrame = 1e-7;

    public IReadOnlyList<Eigenvalue> Embedded { get; init; } = [];

    public IReadOnlyList<WindingRegion> Regions { get; init; } = [];

    /// <summary>
    /// The panel for a block symbol. Real branches lie on each other in the plane, so they are drawn as bands instead.
    /// </summary>
    public static Panel Of(string title, IReadOnlyList<Complex[]> branches, IReadOnlyList<Eigenvalue> isolated)
    {
        if (branches.SelectMany(branch => branch).Concat(isolated.Select(e => e.Value)).Any(z => z.Imaginary != 0))
            return new SpectrumPanel(title, branches, isolated);
        IEnumerable<Series> bands = branches.Select(
            band => new Series("", [.. band.Select((z, k) => (2.0 * k / (band.Length - 1), z.Real))]));
        IEnumerable<Series> levels = isolated.Select(
            (e, k) => new Series(k == 0 ? "isolated eigenvalue" : "", [(0, e.Value.Real), (2, e.Value.Real)], Stroke.Predicted));
        return new LinePanel(title, [.. bands, .. levels])
        {
            LogY = false,
            XLabel = "wave number / π",
            YLabel = "eigenvalue",
            Legend = Alignment.UpperCenter,
        };
    }

    public override void Draw(Plot plot)
    {
        Complex[] all = [.. Branches.SelectMany(branch => branch), .. Isolated.Select(eigenvalue => eigenvalue.Value)];
        int power = Ticks.CommonPower(all.Max(z => Math.Max(Math.Abs(z.Real), Math.Abs(z.Imaginary))));
        double unit = Math.Pow(10, power);

        foreach (WindingRegion region in Regions)
        {
            // Each loop is closed and tied to the first by a line of no width, so that one polygon has all the parts and holes.
            Complex start = region.Boundary[0][0];
            var area =
                plot.Add.Polygon([.. region.Boundary.SelectMany(loop => loop.Append(loop[0]).Append(start)).Select(Place)]);
            area.FillColor = Shade(region.WindingNumber);
            area.LineWidth = 0;
            area.LegendText = $"winding number {Ticks.Label(region.WindingNumber)}";
        }
        foreach (Complex[] curve in Branches)
        {
            var line = plot.Add.Scatter(Array.ConvertAll(curve, Place), Colors.Black);
            bool isPoint = Array.TrueForAll(curve, z => z == curve[0]);
            line.LineWidth = 1.6f;
            line.MarkerSize = isPoint ? 7 : 0;
            line.LegendText = curve == Branches[0] ? "the symbol's curve" : "";
        }
        Mark(Isolated, "isolated eigenvalues", MarkerShape.FilledCircle);
        Mark(Embedded, "embedded eigenvalues", MarkerShape.FilledDiamond);

        Frame(plot, Array.ConvertAll(all, Place));
        plot.Axes.Bottom.Label.Text = Ticks.InUnits("real part", power);
        plot.Axes.Left.Label.Text = Ticks.InUnits("imaginary part", power);
        plot.ShowLegend(ScottPlot.Edge.Right);

        Coordinates Place(Complex z) => new(z.Real / unit, z.Imaginary / unit);

        void Mark(IReadOnlyList<Eigenvalue> eigenvalues, string name, MarkerShape shape)
        {
            Coordinates[] points = [.. eigenvalues.Select(eigenvalue => Place(eigenvalue.Value))];
            if (points.Length > 0)
                plot.Add.Markers(points, shape, 9, Colors.Crimson).LegendText = name;
        }
    }

    /// <summary>Orange for a positive winding number and blue for a negative one; the larger, the deeper.</summary>
    private static Color Shade(int winding) =>
        (winding > 0 ? Colors.DarkOrange : Colors.SteelBlue).WithAlpha(1 - Math.Pow(0.7, Math.Abs(winding)));

    /// <summary>Shows all the points, with one scale on both axes.</summary>
    private static void Frame(Plot plot, Coordinates[] points)
    {
        double left = points.Min(point => point.X), right = points.Max(point => point.X);
        double bottom = points.Min(point => point.Y), top = points.Max(point => point.Y);
        double x = (left + right) / 2, y = (bottom + top) / 2;
        double extent = Math.Max(right - left, top - bottom), distance = Math.Abs(x) + Math.Abs(y);
        double half = Math.Max(HalfFrame * extent, NarrowestFrame * distance);
        if (extent == 0)
            half = distance > 0 ? distance : 1;
        plot.Axes.SetLimits(x - half, x + half, y - half, y + half);
        plot.Axes.Rules.Add(new ScottPlot.AxisRules.SquareZoomOut(plot.Axes.Bottom, plot.Axes.Left));
        plot.Axes.Bottom.TickGenerator = Ticks.Plain();
        plot.Axes.Left.TickGenerator = Ticks.Plain();
    }
}
