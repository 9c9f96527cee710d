using System.Globalization;
using System.Text;

namespace QTFast.Foundation;

/// <summary>Numbers in messages, written the same in every locale.</summary>
internal static class Text
{
    public static string Of(FormattableString text) => text.ToString(CultureInfo.InvariantCulture);

    /// <summary>Six digits of <paramref name="z"/>, without a part that is lost beside the other.</summary>
    public static string Of(Complex z)
    {
        const double Lost = 1e-9;
        if (Math.Abs(z.Imaginary) <= Lost * Math.Abs(z.Real))
            return Of($"{z.Real + 0.0:G6}");
        return Math.Abs(z.Real) <= Lost * Math.Abs(z.Imaginary)
            ? Of($"{z.Imaginary:G6}i")
            : Of($"{z.Real:G6}{(z.Imaginary < 0 ? '-' : '+')}{Math.Abs(z.Imaginary):G6}i");
    }

    /// <summary>Spells out what a terminal would obey or hide: control codes, direction marks and odd spaces.</summary>
    public static string Printable(string text)
    {
        var printable = new StringBuilder();
        foreach (Rune rune in text.EnumerateRunes())
        {
            bool hidden = Rune.IsControl(rune) || Rune.GetUnicodeCategory(rune) == UnicodeCategory.Format
                || (Rune.IsWhiteSpace(rune) && rune.Value != ' ');
            printable.Append(hidden ? Of($"\\u{rune.Value:X4}") : rune.ToString());
        }
        return printable.ToString();
    }
}
