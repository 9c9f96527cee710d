using ScottPlot;
using ScottPlot.TickGenerators;

namespace QTFast.Cli.Plots;

/// <summary>
/// Curves. A value that is not finite, or not positive on a logarithmic axis, has no place, and is left out.
/// </summary>
internal sealed record LinePanel(string Title, params Series[] Series) : Panel(Title)
{
    private const int MostMarkers = 60, MostDecadeLabels = 8;

    /// <summary>In decades; it keeps a point at a power of ten off the frame.</summary>
    private const double Clearance = 0.01;

    /// <summary>Whether the horizontal axis is logarithmic too. It is then labelled at the points of the first series.</summary>
    public bool LogX { get; init; }

    public bool LogY { get; init; } = true;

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

        plot.ShowLegend(Legend);
        if (!LogY)
        {
            plot.Axes.Bottom.TickGenerator = Ticks.Plain();
            plot.Axes.Left.TickGenerator = Ticks.Plain();
            return;
        }
        double left = all.Min(point => point.X), right = all.Max(point => point.X);
        int bottom = (int)Math.Floor(all.Min(point => point.Y) - Clearance);
        int top = (int)Math.Ceiling(all.Max(point => point.Y) + Clearance);
        double margin = right > left ? 0.05 * (right - left) : 1;
        plot.Axes.SetLimits(left - margin, right + margin, bottom, top);
        plot.Axes.Left.TickGenerator = Decades(bottom, top);
        plot.Axes.Bottom.TickGenerator = LogX
            ? new NumericManual([.. Series[0].Points.Select(point => Tick.Major(Place(point).X, Text.Of($"{point.X:G4}")))])
            : Ticks.Whole();
    }

    private static void Style(ScottPlot.Plottables.Scatter curve, Series series)
    {
        curve.LegendText = series.Name;
        curve.LineWidth = series.Stroke == Stroke.Circles ? 0 : 1.8f;
        bool isCrowded = series.Points.Count > MostMarkers;
        switch (series.Stroke)
        {
            case Stroke.Measured:
                curve.MarkerSize = isCrowded ? 0 : 6;
                break;
            case Stroke.Circles:
                curve.MarkerShape = MarkerShape.OpenCircle;
                curve.MarkerSize = isCrowded ? 6 : 10;
                break;
            case Stroke.Predicted:
                curve.Color = Colors.Black.WithAlpha(0.7);
                curve.LinePattern = LinePattern.DenselyDashed;
                curve.MarkerSize = 0;
                break;
        }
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

    private Coordinates Place((double X, double Y) point) =>
        new(LogX ? Math.Log10(point.X) : point.X, LogY ? Math.Log10(point.Y) : point.Y);
}
