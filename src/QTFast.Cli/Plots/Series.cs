namespace QTFast.Cli.Plots;

/// <summary>A named curve.</summary>
internal sealed record Series(string Name, IReadOnlyList<(double X, double Y)> Points, Stroke Stroke = Stroke.Measured)
{
    /// <summary>The values against first, first + 1, …</summary>
    public static Series Of(string name, IEnumerable<double> values, Stroke stroke = Stroke.Measured, int first = 1) =>
        new(name, [.. values.Select((y, k) => ((double)first + k, y))], stroke);
}
