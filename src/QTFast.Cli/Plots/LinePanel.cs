using ScottPlot;
using ScottPlot.TickGenerators;

namespace QTFast.Cli.Plots;

/// <summary>How a <see cref="Series"/> is drawn.</summary>
internal enum Stroke
{
    /// <summary>Points joined by a line.</summary>
    Measured,

    /// <summary>Hollow points, through which another series stays visible.</summary>
    Circles,

    /// <summary>A dashed line.</summary>
    Predicted,
}

/// <summary>A named curve.</summary>
internal sealed record Series(string Name, IReadOnlyList<(double X, double Y)> Points, Stroke Stroke = Stroke.Measured)
{
    /// <summary>The values against first, first + 1, …</summary>
    public static Series Of(string name, IEnumerable<double> values, Stroke stroke = Stroke.Measured, int first = 1) =>
        new(name, [.. values.Select((y, k) => ((double)first + k, y))], stroke);
}

/// <summary>
/// Curves on a logarithmic vertical axis. A value that is not positive and finite has no place on it, and is left out.
/// </summary>
internal sealed record LinePanel(string Title, params Series[] Series) : Panel(Title)
{
    private const int MostMarkers = 60, MostDecadeLabels = 8;

    /// <summary>Whether the horizontal axis is logarithmic too. It is then labelled at the points of the first series.</summary>
    public bool LogX { get; init; }

    public Alignment Legend { get; init; } = Alignment.UpperRight;

    public static LinePanel Convergence(string title, params Series[] series) =>
        new(title, series) { XLabel = "iteration", YLabel = "relative residual" };

    public override void Draw(Plot plot)
    {
        List<Coordinates> all = [];
        foreach (Series series in Series)
        {
            Coordinates[] points = [.. series.Points.Select(Place).Where(point => double.IsFinite(point.Y))];
            all.AddRange(points);
            if (points.Length > 0)
                Style(plot.Add.Scatter(points), series);
        }
        if (all.Count == 0)
            return;

        (double left, double right) = (all.Min(point => point.X), all.Max(point => point.X));
        (int bottom, int top) =
            ((int)Math.Floor(all.Min(point => point.Y) - 0.01), (int)Math.Ceiling(all.Max(point => point.Y) + 0.01));
        double margin = right > left ? 0.05 * (right - left) : 1;
        plot.Axes.SetLimits(left - margin, right + margin, bottom, top);
        plot.Axes.Left.TickGenerator = Decades(bottom, top);
        plot.Axes.Bottom.TickGenerator = LogX
            ? new NumericManual([.. Series[0].Points.Select(point => Tick.Major(Place(point).X, Text.Of($"{point.X:G4}")))])
            : Ticks.Whole();
        plot.ShowLegend(Legend);
    }

    private static void Style(ScottPlot.Plottables.Scatter curve, Series series)
    {
        curve.LegendText = series.Name;
        curve.LineWidth = series.Stroke == Stroke.Circles ? 0 : 1.8f;
        curve.MarkerSize = series.Points.Count > MostMarkers ? 0 : 6;
        if (series.Stroke == Stroke.Circles)
            (curve.MarkerShape, curve.MarkerSize) = (MarkerShape.OpenCircle, series.Points.Count > MostMarkers ? 6 : 10);
        if (series.Stroke == Stroke.Predicted)
            (curve.Color, curve.LinePattern, curve.MarkerSize) = (Colors.Black.WithAlpha(0.7), LinePattern.DenselyDashed, 0);
    }

    private static NumericManual Decades(int bottom, int top)
    {
        var ticks = new NumericManual();
        int stride = (top - bottom + MostDecadeLabels - 1) / MostDecadeLabels;
        for (int power = bottom; power <= top; power++)
        {
            if (power % stride == 0)
                ticks.AddMajor(power, Ticks.PowerOfTen(power));
        }
        return ticks;
    }

    private Coordinates Place((double X, double Y) point) => new(LogX ? Math.Log10(point.X) : point.X, Math.Log10(point.Y));
}
