using ScottPlot;
using ScottPlot.Colormaps;

namespace QTFast.Cli.Plots;

/// <summary>A top left block of a matrix as colours, with row 0 at the top. Of a large block, an even sample is drawn.</summary>
internal sealed record MapPanel(string Title, long Rows, long Columns, Func<long, long, double> Entry) : Panel(Title)
{
    /// <summary>Along a side: about one for each pixel.</summary>
    private const int MostCells = 320;

    /// <summary>Relative to the entries. The labels of a narrower range would all read the same.</summary>
    private const double NarrowestRange = 1e-9;

    /// <summary>
    /// Below the largest entry by more than this, a logarithmic map is blank: what is there is rounding and truncation.
    /// </summary>
    private const int Decades = 12;

    private const int MostBlocks = 48;

    /// <summary>Whether the colours stand for the logarithms of the moduli.</summary>
    public bool Logarithmic { get; init; }

    /// <summary>Lines are drawn between blocks of this shape, unless they are scalars or too many to tell apart.</summary>
    public BlockShape Block { get; init; } = new(1, 1);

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
        for (int i = 0; i < cells.GetLength(0); i++)
        {
            for (int j = 0; j < cells.GetLength(1); j++)
                cells[i, j] = Shade(cells[i, j], largest, power);
        }

        var map = plot.Add.Heatmap(cells);
        map.Colormap = new Viridis();
        map.ManualRange = ColourRange(cells);
        map.Rectangle = new(-0.5, Columns - 0.5, -0.5, Rows - 0.5);
        var bar = plot.Add.ColorBar(map);
        bar.Width = 14;
        bar.Label = Ticks.InUnits("", power);
        bar.LabelStyle.Bold = false;
        bar.LabelStyle.FontSize = 14;
        bar.Axis.TickGenerator = Logarithmic ? Ticks.Powers() : Ticks.Plain();
        bar.Axis.MinorTickStyle.Length = 0;
        plot.Axes.Bottom.TickGenerator = Ticks.Whole();
        plot.Axes.Left.TickGenerator = Ticks.Whole();
        plot.Axes.SetLimits(-0.5, Columns - 0.5, Rows - 0.5, -0.5);
        plot.HideGrid();
        if (Block.IsScalar || Math.Max(Rows / Block.Rows, Columns / Block.Columns) > MostBlocks)
            return;
        for (int i = Block.Rows; i < Rows; i += Block.Rows)
            plot.Add.HorizontalLine(i - 0.5, 1, Colors.White);
        for (int j = Block.Columns; j < Columns; j += Block.Columns)
            plot.Add.VerticalLine(j - 0.5, 1, Colors.White);
    }

    /// <summary>The value that sets a cell's colour; NaN leaves it blank.</summary>
    private double Shade(double entry, double largest, int power)
    {
        if (!Logarithmic)
            return entry / Math.Pow(10, power);
        return Math.Abs(entry) > largest * Math.Pow(10, -Decades) ? Math.Log10(Math.Abs(entry)) : double.NaN;
    }

    /// <summary>The range of the cells, widened if the colour bar would have no length, or no power of ten to label.</summary>
    private ScottPlot.Range ColourRange(double[,] cells)
    {
        double low = cells.Cast<double>().Aggregate(double.PositiveInfinity, double.MinNumber);
        double high = cells.Cast<double>().Aggregate(double.NegativeInfinity, double.MaxNumber);
        if (Logarithmic)
            return new(Math.Min(low, high - 1), high);
        if (high - low <= NarrowestRange * Math.Abs(high))
            return high == 0 ? new(0, 1) : new(Math.Min(low, 0), Math.Max(high, 0));
        return new(low, high);
    }

    private double[,] Sample()
    {
        long down = (Rows - 1) / MostCells + 1, across = (Columns - 1) / MostCells + 1;
        double[,] cells = new double[(Rows - 1) / down + 1, (Columns - 1) / across + 1];
        for (int i = 0; i < cells.GetLength(0); i++)
        {
            for (int j = 0; j < cells.GetLength(1); j++)
                cells[i, j] = Math.Clamp(Entry(i * down, j * across), double.MinValue, double.MaxValue);
        }
        return cells;
    }
}
