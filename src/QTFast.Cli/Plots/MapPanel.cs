using ScottPlot;
using ScottPlot.Colormaps;

namespace QTFast.Cli.Plots;

/// <summary>A top left block of a matrix as colours, with row 0 at the top. Of a large block, an even sample is drawn.</summary>
internal sealed record MapPanel(string Title, long Rows, long Columns, Func<long, long, double> Entry) : Panel(Title)
{
    private const int MostCells = 320;

    /// <summary>
    /// Below the largest entry by more than this, a logarithmic map is blank: what is there is rounding and truncation.
    /// </summary>
    private const int Decades = 12;

    /// <summary>Whether the colours stand for the logarithms of the moduli.</summary>
    public bool Logarithmic { get; init; }

    public override void Draw(Plot plot)
    {
        double[,] cells = Sample();
        double largest = cells.Cast<double>().Max(Math.Abs);
        if (Logarithmic && largest == 0)
        {
            (this with { Logarithmic = false }).Draw(plot);
            return;
        }
        int power = Logarithmic ? 0 : Ticks.CommonPower(largest);
        (double low, double high) = (double.PositiveInfinity, double.NegativeInfinity);
        for (int i = 0; i < cells.GetLength(0); i++)
        {
            for (int j = 0; j < cells.GetLength(1); j++)
            {
                double cell = cells[i, j] = Shade(cells[i, j], largest, power);
                (low, high) = (double.MinNumber(low, cell), double.MaxNumber(high, cell));
            }
        }
        // The colour bar needs a range, and a logarithmic one a whole power to label.
        if (Logarithmic)
            low = Math.Min(low, high - 1);
        else if (high - low <= 1e-9 * Math.Abs(high))
            (low, high) = high == 0 ? (0, 1) : (Math.Min(low, 0), Math.Max(high, 0));

        var map = plot.Add.Heatmap(cells);
        (map.Colormap, map.ManualRange) = (new Viridis(), new(low, high));
        map.Rectangle = new(-0.5, Columns - 0.5, -0.5, Rows - 0.5);
        var bar = plot.Add.ColorBar(map);
        (bar.Width, bar.Label, bar.LabelStyle.Bold, bar.LabelStyle.FontSize) = (14, Ticks.InUnits("", power), false, 14);
        bar.Axis.TickGenerator = Logarithmic ? Ticks.Powers() : Ticks.Plain();
        bar.Axis.MinorTickStyle.Length = 0;
        (plot.Axes.Bottom.TickGenerator, plot.Axes.Left.TickGenerator) = (Ticks.Whole(), Ticks.Whole());
        plot.Axes.SetLimits(-0.5, Columns - 0.5, Rows - 0.5, -0.5);
        plot.HideGrid();
    }

    private double Shade(double entry, double largest, int power) =>
        !Logarithmic ? entry / Math.Pow(10, power)
        : Math.Abs(entry) > largest * Math.Pow(10, -Decades) ? Math.Log10(Math.Abs(entry))
        : double.NaN;

    private double[,] Sample()
    {
        (long down, long across) = ((Rows - 1) / MostCells + 1, (Columns - 1) / MostCells + 1);
        double[,] cells = new double[(Rows - 1) / down + 1, (Columns - 1) / across + 1];
        for (int i = 0; i < cells.GetLength(0); i++)
        {
            for (int j = 0; j < cells.GetLength(1); j++)
                cells[i, j] = Math.Clamp(Entry(i * down, j * across), double.MinValue, double.MaxValue);
        }
        return cells;
    }
}
