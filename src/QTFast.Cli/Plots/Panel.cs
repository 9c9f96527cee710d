using ScottPlot;

namespace QTFast.Cli.Plots;

/// <summary>One chart of a <see cref="Figure"/>. Until it is drawn it is plain data, and no graphics library is loaded.</summary>
internal abstract record Panel(string Title)
{
    public string XLabel { get; init; } = "";

    public string YLabel { get; init; } = "";

    public abstract void Draw(Plot plot);
}
