namespace QTFast.Cli.Plots;

/// <summary>
/// The picture of a matrix: its first entries, the decay of all its parts, and how the solver converged if one did, or
/// else the eigenvalues of a block symbol.
/// </summary>
internal static class MatrixFigure
{
    private const int FirstEntries = 24;

    /// <summary>A finite matrix is drawn whole up to this multiple of its corner, which can then still be seen.</summary>
    private const int MostCorners = 8;

    public static Figure Of(string title, MatrixView a, Evidence? evidence = null, int? rows = null, int? columns = null)
    {
        long reach = Math.Max(a.Reach + a.Reach / 4, FirstEntries), size = Math.Max(a.Rows, a.Columns);
        reach = size / MostCorners <= reach ? size : reach;
        List<Panel> panels =
        [
            Map(a.IsComplex ? "Moduli of the first entries" : "The first entries", rows ?? FirstEntries, columns ?? FirstEntries)
                with { Block = a.Block },
            Map("Moduli, on a logarithmic scale", reach, reach) with { Logarithmic = true },
        ];
        if (evidence is null && a.Branches is not null)
            panels.Add(SpectrumPanel.Of("The eigenvalues of the symbol", a.Branches(), []));
        if (evidence is { History.Count: > 1 })
            panels.Add(LinePanel.Convergence("Convergence", Series.Of(evidence.Method, evidence.History)));
        return new(title, [.. panels]) { PanelSize = (500, 420) };

        MapPanel Map(string name, long height, long width) =>
            new(name, Math.Min(height, a.Rows), Math.Min(width, a.Columns), Value) { XLabel = "column", YLabel = "row" };

        double Value(long i, long j) => a.IsComplex ? a.Entry(i, j).Magnitude : a.Entry(i, j).Real;
    }
}
