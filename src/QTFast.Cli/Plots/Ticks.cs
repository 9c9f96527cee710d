using ScottPlot.TickGenerators;

namespace QTFast.Cli.Plots;

/// <summary>The numbers along axes, the same in every locale.</summary>
internal static class Ticks
{
    /// <summary>A tick this near to 0 is 0 with rounding error, since <see cref="CommonPower"/> has been taken out.</summary>
    private const double Negligible = 1e-14;

    /// <summary>That of the smallest power of ten that is a normal double.</summary>
    private const int LowestPower = -307;

    public static NumericAutomatic Plain() => new() { LabelFormatter = Label };

    public static NumericAutomatic Whole() => new() { IntegerTicksOnly = true, LabelFormatter = Label, MinimumTickSpacing = 40 };

    /// <summary>For an axis that holds logarithms.</summary>
    public static NumericAutomatic Powers() =>
        new() { IntegerTicksOnly = true, LabelFormatter = x => PowerOfTen((int)Math.Round(x)) };

    public static string Label(double x) => Text.Of($"{(Math.Abs(x) < Negligible ? 0 : x):g10}").Replace('-', '−');

    public static string PowerOfTen(int power) =>
        power == 0 ? "1" : "10" + string.Concat(Text.Of($"{power}").Select(c => c == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[c - '0']));

    /// <summary>The power of ten to take out of numbers up to this size, so that their labels are short.</summary>
    public static int CommonPower(double largest)
    {
        bool isShort = largest is 0 or (>= 1e-3 and < 1e5);
        return isShort ? 0 : Math.Max((int)Math.Floor(Math.Log10(Math.Min(largest, double.MaxValue))), LowestPower);
    }

    /// <summary>The label of an axis whose numbers have had <see cref="CommonPower"/> taken out.</summary>
    public static string InUnits(string label, int power) => power == 0 ? label : $"{label} (× {PowerOfTen(power)})".TrimStart();
}
