using ScottPlot;
using ScottPlot.Colormaps;

namespace QTFast.Cli.Plots;

/// <summary>
/// The graph of a function over [0, Side]², in parallel projection, coloured by its height from 0 to about Top.
/// </summary>
internal sealed record SurfacePanel(string Title, double Side, double Top, Func<double, double, double> Height) : Panel(Title)
{
    /// <summary>The direction of view, in degrees; and the height of the box, whose sides are 1.</summary>
    private const double Azimuth = 35, Elevation = 32, Relief = 0.62;

    /// <summary>The number of facets along a side.</summary>
    public int Facets { get; init; } = 40;

    public override void Draw(Plot plot)
    {
        double step = RoundStep();
        int steps = Math.Max((int)Math.Ceiling(Top / step), 1);
        DrawBox(plot, steps, step);

        double[,] z = new double[Facets + 1, Facets + 1];
        for (int i = 0; i <= Facets; i++)
        {
            for (int j = 0; j <= Facets; j++)
                z[i, j] = Height(Side * i / Facets, Side * j / Facets) / (steps * step);
        }

        // From back to front, so that near facets hide far ones.
        var colours = new Viridis();
        for (int i = Facets - 1; i >= 0; i--)
        {
            for (int j = Facets - 1; j >= 0; j--)
            {
                var facet = plot.Add.Polygon([Corner(i, j), Corner(i + 1, j), Corner(i + 1, j + 1), Corner(i, j + 1)]);
                double height = (z[i, j] + z[i + 1, j] + z[i + 1, j + 1] + z[i, j + 1]) / 4 * steps * step;
                facet.FillColor = colours.GetColor(Top > 0 ? Math.Sqrt(Math.Clamp(height / Top, 0, 1)) : 0);
                facet.LineColor = facet.FillColor.Darken(0.12);
                facet.LineWidth = 0.7f;
            }
        }
        plot.Axes.Frameless();
        plot.Axes.Title.IsVisible = true;
        plot.HideGrid();

        // The margins make room for the labels.
        plot.Axes.SetLimits(Project(0, 1, 0).X - 0.24, Project(1, 0, 0).X + 0.14, -0.12, Project(1, 1, 1).Y + 0.01);

        Coordinates Corner(int i, int j) => Project((double)i / Facets, (double)j / Facets, z[i, j]);
    }

    /// <summary>
    /// A point of the unit box. The origin is nearest to the eye, with x running to the right and y to the left.
    /// </summary>
    private static Coordinates Project(double x, double y, double z)
    {
        (double sin, double cos) = double.SinCosPi(Azimuth / 180);
        (double rise, double upright) = double.SinCosPi(Elevation / 180);
        return new(x * cos - y * sin, (x * sin + y * cos) * rise + Relief * z * upright);
    }

    /// <summary>The step of the vertical axis: 1, 2 or 5 times a power of ten, so that at most five reach the top.</summary>
    private double RoundStep()
    {
        const double Smallest = 1e-300;
        double decade = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(Top, Smallest))));
        if (Top > 5 * decade)
            return 2 * decade;
        return Top > 2 * decade ? decade : decade / 2;
    }

    private void DrawBox(Plot plot, int steps, double step)
    {
        for (int k = 0; k <= steps; k++)
        {
            double z = (double)k / steps;
            Rule(Project(0, 1, z), Project(1, 1, z), Project(1, 0, z));
            Label(Text.Of($"{k * step:g3}"), Project(0, 1, z), Alignment.MiddleRight, -6, k == 0 ? -4 : 0);
        }
        for (int k = 0; k <= 2; k++)
        {
            Rule(Project(k / 2.0, 1, 0), Project(k / 2.0, 1, 1));
            Rule(Project(1, k / 2.0, 0), Project(1, k / 2.0, 1));
            Label(Ticks.Label(Side * k / 2), Project(k / 2.0, 0, 0), Alignment.UpperLeft, k == 0 ? -4 : 3, 3);
            if (k > 0)
                Label(Ticks.Label(Side * k / 2), Project(0, k / 2.0, 0), Alignment.UpperRight, -3, 5);
        }
        Label("x", Project(0.75, -0.08, 0), Alignment.UpperLeft, 0, 0);
        Label("y", Project(-0.08, 0.75, 0), Alignment.UpperRight, 0, 0);

        void Rule(params Coordinates[] points) => plot.Add.ScatterLine(points, Colors.LightGray);

        void Label(string text, Coordinates place, Alignment alignment, float right, float down)
        {
            var label = plot.Add.Text(text, place);
            label.LabelAlignment = alignment;
            label.OffsetX = right;
            label.OffsetY = down;
            label.LabelFontSize = 12;
        }
    }
}
