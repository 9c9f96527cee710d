using System.Text.Json;
using QTFast.Queues;

namespace QTFast.Cli.Views;

/// <summary>A tail probability as text and in a report. One that is only bounded is never shown as a figure.</summary>
internal static class TailView
{
    public static string Cell(this TailProbability tail) =>
        tail.IsUpperBound ? Text.Of($"< {RoundedUp(tail):0.0e0}") : Text.Of($"{tail.Value:0.00000e0}");

    /// <summary>The figure under this name; or null, and the bound under the name with "Bound".</summary>
    public static void WriteTail(this Utf8JsonWriter json, string name, TailProbability tail)
    {
        json.WriteFinite(name, tail.IsUpperBound ? double.NaN : tail.Value);
        if (tail.IsUpperBound)
            json.WriteFinite($"{name}Bound", tail.Value);
    }

    public static IEnumerable<string> Warnings(this TailProbability tail, string what) => tail.IsUpperBound
        ? [Text.Of($"Warning: {what} cannot be found to six digits. It is below {RoundedUp(tail):0.0e0}.")]
        : [];

    /// <summary>Large enough that it is still a bound when it is rounded to two digits.</summary>
    private static double RoundedUp(TailProbability tail) => Math.Max(1.06 * tail.Value, 1e-300);
}
