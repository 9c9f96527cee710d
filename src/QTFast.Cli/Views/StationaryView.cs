using System.Text.Json;
using QTFast.Queues;

namespace QTFast.Cli.Views;

/// <summary>A stationary distribution as text, in a report, and as a picture.</summary>
internal static class StationaryView
{
    /// <summary>The picture ends where the probabilities have fallen to this.</summary>
    private const double Smallest = 1e-10;

    public static void Print(TextWriter writer, StationaryDistribution law)
    {
        writer.WriteTable([["", "mean", "variance", "P(0)"], Row("level", law.Level), Row("phase", law.Phase)]);
        writer.WriteLine();
        writer.WriteLine("Probabilities, with a row for each level and a column for each phase:");
        (MatrixView.Of(law.Solution.X) with { Entry = (level, phase) => law[level, phase] }).PrintCorner(writer);

        static string[] Row(string name, Marginal marginal) =>
            Format.Cells($"{name}", $"{marginal.Mean:g10}", $"{marginal.Variance:g10}", $"{marginal[0]:g10}");
    }

    public static void WriteMeans(this Utf8JsonWriter json, StationaryDistribution law)
    {
        json.WriteFinite("meanLevel", law.Level.Mean);
        json.WriteFinite("meanPhase", law.Phase.Mean);
    }

    /// <summary>The joint law and its marginals, beside those of a product form if there is one.</summary>
    public static Figure Picture(string title, StationaryDistribution law, params double[][] productForm)
    {
        double[] levels = Head([.. law.Level.Probabilities]), phases = Head([.. law.Phase.Probabilities]);
        Series[] marginals =
        [
            Series.Of("level (queue 1)", levels, first: 0),
            Series.Of("phase (queue 2)", phases, first: 0),
            .. productForm.Select((exact, k) => Series.Of(k == 0 ? "product form" : "", Head(exact), Stroke.Predicted, first: 0)),
        ];
        return new(
            title,
            new MapPanel("The joint law", levels.Length, phases.Length, (i, j) => law[i, j])
            {
                Logarithmic = true,
                XLabel = "phase",
                YLabel = "level",
            },
            new LinePanel("The marginals", marginals) { XLabel = "length", YLabel = "probability" });

        static double[] Head(double[] probabilities) =>
            probabilities[..(Array.FindLastIndex(probabilities, p => p >= Smallest) + 1)];
    }
}
