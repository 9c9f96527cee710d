using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace QTFast.Files;

/// <summary>The Python dictionary at the start of a .npy array. It is matched as text and never evaluated.</summary>
/// <param name="Type">The dtype as NumPy spells it: byte order, kind and size, such as <c>&lt;f8</c>.</param>
/// <param name="ByColumn">Whether the entries are in Fortran order.</param>
/// <param name="Shape">The dimensions; none for a single number.</param>
internal sealed partial record NpyHeader(string Type, bool ByColumn, long[] Shape)
{
    /// <summary>The longest header that <c>numpy.load</c> accepts by default.</summary>
    public const int Longest = 10_000;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>Null unless the text is a dictionary of the three keys, with a dtype that has no fields.</summary>
    public static NpyHeader? Parse(string text)
    {
        GroupCollection groups = Dictionary().Match(text).Groups;
        Group type = groups["type"], order = groups["order"], shape = groups["shape"];
        if (type.Captures.Count != 1 || order.Captures.Count != 1 || shape.Captures.Count != 1)
            return null;
        long[] sizes = [.. groups["size"].Captures.Select(size => long.Parse(size.Value, CultureInfo.InvariantCulture))];
        return new(type.Value, order.Value == "True", sizes);
    }

    /// <summary>Everything before the entries, in version 1.0, padded so that they start on a multiple of 64 bytes.</summary>
    public byte[] ToBytes()
    {
        const int Prefix = 10, Alignment = 64;
        string shape = string.Join(", ", Shape.Select(size => Text.Of($"{size}"))) + (Shape.Length == 1 ? "," : "");
        string text = $"{{'descr': '{Type}', 'fortran_order': {ByColumn}, 'shape': ({shape}), }}";
        int length = (Prefix + text.Length + Alignment) / Alignment * Alignment - Prefix;
        return [.. Magic, 1, 0, (byte)length, (byte)(length >> 8), .. Encoding.ASCII.GetBytes(text.PadRight(length - 1) + "\n")];
    }

    // The groups are atomic, so the time is linear. Python 2 wrote an L after a size.
    [GeneratedRegex(
        """
        \A \s* \{ (?> \s*
            (?: ['"]descr['"] \s*:\s* ['"] (?<type> [^'"]* ) ['"]
              | ['"]fortran_order['"] \s*:\s* (?<order> True | False )
              | ['"]shape['"] \s*:\s* (?<shape> \( (?> \s* (?<size> [0-9]{1,18} ) L? \s* (?: , | (?=\)) ) )* \s* \) ) )
            \s* (?: , | (?=\}) ) )*
        \s* \} \s* \z
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Dictionary();
}
