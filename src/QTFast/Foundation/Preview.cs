namespace QTFast.Foundation;

/// <summary>A few entries of a matrix as a table, to six digits. It is the same in every locale.</summary>
internal static class Preview
{
    /// <summary>The index that stands for rows or columns that are left out.</summary>
    public const long Gap = -1;

    public static string Of(string summary, long[] rows, long[] columns, Func<long, long, Complex> entry, bool endless = false)
    {
        string[][] cells = [.. rows.Select(i => Array.ConvertAll(columns, j => Cell(i, j)))];
        int width = Math.Max(cells.SelectMany(row => row).Max(cell => cell.Length), 3) + 2;
        IEnumerable<string> lines = cells.Select(row => string.Concat(row.Select(cell => cell.PadLeft(width))));
        lines = endless ? [.. lines.Select(line => line + "  ..."), "...".PadLeft(width)] : lines;
        return string.Join(Environment.NewLine, [summary, .. lines]);

        string Cell(long i, long j) => i == Gap || j == Gap ? "..." : Text.Of(entry(i, j));
    }
}
