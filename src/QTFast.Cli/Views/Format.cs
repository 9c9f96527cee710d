using System.Globalization;
using System.Text;

namespace QTFast.Cli.Views;

/// <summary>Numbers, names and tables as text, the same in every locale.</summary>
internal static class Format
{
    /// <summary>A number in a numeric format. A complex one is like 1.5-2j, which NumPy, MATLAB and Octave all read.</summary>
    public static string Number(Complex z, bool complex, string format)
    {
        string real = Part(z.Real);
        return complex ? $"{real}{(z.Imaginary < 0 ? '-' : '+')}{Part(Math.Abs(z.Imaginary))}j" : real;

        // Adding zero turns −0 into 0.
        string Part(double x) => (x + 0.0).ToString(format, CultureInfo.InvariantCulture);
    }

    /// <summary>One row for <see cref="WriteTable"/>.</summary>
    public static string[] Cells(params FormattableString[] cells) => Array.ConvertAll(cells, Text.Of);

    public static string Count(long count, string noun) => Text.Of($"{count} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>In milliseconds, unless that would round to 1000.</summary>
    public static string Duration(double seconds) =>
        seconds < 0.9995 ? Text.Of($"{seconds * 1e3:G3} ms") : Text.Of($"{seconds:F2} s");

    /// <summary>The text with escapes for the characters that a terminal would obey rather than show.</summary>
    public static string Printable(string text)
    {
        var printable = new StringBuilder(text.Length);
        foreach (char c in text)
        {
            if (char.IsControl(c) || char.GetUnicodeCategory(c) is UnicodeCategory.Format or UnicodeCategory.LineSeparator)
                printable.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:x4}");
            else
                printable.Append(c);
        }
        return printable.ToString();
    }

    /// <summary>Writes rows of equally many cells, each column flush right.</summary>
    public static void WriteTable(this TextWriter writer, IReadOnlyList<string[]> rows)
    {
        int[] widths = new int[rows[0].Length];
        foreach (string[] row in rows)
        {
            for (int j = 0; j < widths.Length; j++)
                widths[j] = Math.Max(widths[j], row[j].Length);
        }
        foreach (string[] row in rows)
            writer.WriteLine(string.Concat(row.Select((cell, j) => cell.PadLeft(widths[j] + 2))).TrimEnd());
    }
}
