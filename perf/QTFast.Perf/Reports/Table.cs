namespace QTFast.Perf.Reports;

/// <summary>A Markdown table under a few words, padded so that it also reads well in a terminal.</summary>
internal sealed record Table(string Description, string[] Header, IReadOnlyList<string[]> Rows)
{
    public override string ToString()
    {
        string[][] lines =
            [Header, .. Rows.Select(row => Array.ConvertAll(row, cell => cell.ReplaceLineEndings(" ").Replace('|', '/')))];
        int[] widths = [.. Header.Select((_, k) => lines.Max(line => line[k].Length))];
        string rule = $"|{string.Join('|', widths.Select(width => new string('-', width + 2)))}|";
        return string.Join('\n', [Description, "", Line(lines[0]), rule, .. lines.Skip(1).Select(Line)]);

        string Line(string[] cells) => $"| {string.Join(" | ", cells.Select((cell, k) => cell.PadRight(widths[k])))} |";
    }
}
