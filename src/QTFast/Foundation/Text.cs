using System.Globalization;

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
}
