using System.Globalization;

namespace QTFast.Perf.Families;

/// <summary>Seeded parameters, uniform on a logarithmic scale. They have two digits, so that a name shows them exactly.</summary>
internal sealed class Draw(int seed)
{
    private readonly Random _random = new(seed);

    public double Real(double low, double high)
    {
        double value = low * Math.Pow(high / low, _random.NextDouble());
        return double.Parse(Text.Of($"{value:e1}"), CultureInfo.InvariantCulture);
    }

    public int Integer(int low, int high) => (int)Math.Round(Real(low, high));

    /// <summary>One from each of so many equal parts of the range, so that every seed covers it.</summary>
    public double[] Reals(int count, double low, double high)
    {
        double ratio = Math.Pow(high / low, 1.0 / count);
        return [.. Enumerable.Range(0, count).Select(k => Real(low * Math.Pow(ratio, k), low * Math.Pow(ratio, k + 1)))];
    }

    /// <inheritdoc cref="Reals"/>
    public int[] Integers(int count, int low, int high) => Array.ConvertAll(Reals(count, low, high), x => (int)Math.Round(x));

    /// <summary>Numbers below 1, such as loads, whose distances from 1 are drawn.</summary>
    public double[] NearOne(int count, double low, double high) =>
        Array.ConvertAll(Reals(count, 1 - high, 1 - low), distance => Math.Round(1 - distance, 6));
}
