namespace QTFast.Cli.Commands;

/// <summary>The value of <c>--poles</c>.</summary>
internal static class PoleList
{
    public const string Syntax = "adaptive, extended, or a list like -1,-2+0.5i,inf (or two, P:Q, for A and for B)";

    /// <summary>The poles that the text stands for; null if it is not of that <see cref="Syntax"/>.</summary>
    public static Poles? Parse(string text) => text.Replace(" ", "").ToLowerInvariant().Split(':') switch
    {
        ["adaptive"] => Poles.Adaptive,
        ["extended"] => Poles.Extended,
        [string both] when List(both) is { } poles => Poles.Given(poles),
        [string p, string q] when List(p) is { } left && List(q) is { } right => Poles.Given(left, right),
        _ => null,
    };

    /// <summary>One pole: 2, 2i, -i, 1e-3-2.5j or inf.</summary>
    public static Complex? Pole(string text)
    {
        if (text.TrimStart('+', '-') is "inf" or "infinity" or "∞")
            return double.PositiveInfinity;
        if (text is not [.. string parts, 'i' or 'j'])
            return Finite(Values.Real(text), 0);

        // The imaginary part starts at the last sign that is not an exponent's.
        int start = Math.Max(parts.Length - 1, 0);
        while (start > 0 && !(parts[start] is '+' or '-' && parts[start - 1] != 'e'))
            start--;
        string imaginary = parts[start..] is "" or "+" or "-" ? parts[start..] + "1" : parts[start..];
        return Finite(start == 0 ? 0 : Values.Real(parts.AsSpan(0, start)), Values.Real(imaginary));
    }

    private static Complex? Finite(double? real, double? imaginary) =>
        real is double x && imaginary is double y && double.IsFinite(x) && double.IsFinite(y) ? new(x, y) : null;

    private static Complex[]? List(string text)
    {
        Complex?[] poles = Array.ConvertAll(text.Split(','), Pole);
        return poles.Contains(null) ? null : Array.ConvertAll(poles, pole => pole.GetValueOrDefault());
    }
}
