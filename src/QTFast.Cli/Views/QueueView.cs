using System.Text;
using System.Text.Json;
using QTFast.Queues;

namespace QTFast.Cli.Views;

/// <summary>The answers about two queues and their total: as a table, JSON, CSV and a picture.</summary>
internal sealed class QueueView(QueueSolution solution, QueueQuestions questions, CancellationToken cancellation)
{
    /// <summary>
    /// The lists and the picture end where a tail has fallen to this. Smaller probabilities may have few digits.
    /// </summary>
    private const double Smallest = 1e-10;

    private readonly Answers[] _queues = Array.ConvertAll([solution.First, solution.Second, solution.Total], queue => new Answers(
        queue,
        Array.ConvertAll(questions.Percentiles, percent => queue.Length.Percentile(percent, cancellation)),
        queue.Length.TryBuffer(questions.Overflow, cancellation),
        questions.Tail is { } length ? queue.Length.RareTail(length, cancellation) : null));

    public QueueSolution Solution => solution;

    public IEnumerable<string> Warnings
    {
        get
        {
            foreach (Answers queue in _queues)
            {
                string name = Format.Printable(queue.Measures.Name);
                if (queue.Buffer is null)
                    yield return Text.Of($"Warning: {questions.Overflow:g3} is too rare to size the buffer of {name}.");
                foreach (string warning in queue.Tail?.Warnings(Text.Of($"P(length ≥ {questions.Tail}) of {name}")) ?? [])
                    yield return warning;
            }
        }
    }

    /// <summary>The figures that are plain numbers: each with its key, its label and how to get it.</summary>
    private static (string Key, string Label, Func<Answers, double> Value)[] Means { get; } =
    [
        ("utilisation", "utilisation", queue => queue.Measures.Utilisation),
        ("throughput", "throughput", queue => queue.Measures.Throughput),
        ("meanLength", "mean length", queue => queue.Measures.Length.Mean),
        ("variance", "variance of the length", queue => queue.Measures.Length.Variance),
        ("meanSojourn", "mean sojourn time", queue => queue.Measures.MeanSojourn),
    ];

    public void Print(TextWriter writer)
    {
        List<string[]> rows = [Row("", queue => Format.Printable(queue.Measures.Name))];
        rows.AddRange(Means.Select(mean =>
            Row(mean.Label, queue => double.IsNaN(mean.Value(queue)) ? "–" : Text.Of($"{mean.Value(queue):g7}"))));
        rows.AddRange(questions.Percentiles.Select((percent, k) =>
            Row(Text.Of($"percentile {percent}"), queue => Text.Of($"{queue.Percentiles[k]}"))));
        rows.Add(Row(
            Text.Of($"buffer for overflow ≤ {questions.Overflow:0.###e0}"),
            queue => queue.Buffer is { } buffer ? Text.Of($"{buffer}") : "?"));
        if (questions.Tail is { } length)
            rows.Add(Row(Text.Of($"P(length ≥ {length})"), queue => queue.Tail!.Value.Cell()));
        int width = rows.Max(row => row[0].Length);
        writer.WriteTable([.. rows.Select(row => (string[])[row[0].PadRight(width), .. row[1..]])]);

        string[] Row(string label, Func<Answers, string> cell) => [label, .. _queues.Select(cell)];
    }

    public void Write(Utf8JsonWriter json, bool withLaws)
    {
        json.WriteFinite("overflow", questions.Overflow);
        json.WriteObjects("queues", _queues[..2], WriteQueue);
        json.WriteStartObject("total");
        WriteQueue(_queues[2]);
        json.WriteEndObject();

        void WriteQueue(Answers queue)
        {
            json.WriteString("name", queue.Measures.Name);
            foreach ((string key, _, Func<Answers, double> value) in Means)
                json.WriteFinite(key, value(queue));
            json.WriteStartObject("percentiles");
            foreach ((double percent, long length) in questions.Percentiles.Zip(queue.Percentiles))
                json.WriteNumber(Text.Of($"{percent}"), length);
            json.WriteEndObject();
            json.WriteFinite("buffer", queue.Buffer ?? double.NaN);
            if (queue.Tail is { } tail)
                json.WriteTail("tail", tail);
            if (withLaws)
                json.WriteNumbers("probabilities", queue.Measures.Length.Probabilities[..Tails(queue).Length].ToArray());
        }
    }

    /// <summary>A row for each queue, and one for the total. A figure that is not known is left empty.</summary>
    public byte[] Csv()
    {
        IEnumerable<string> header =
        [
            "name",
            .. Means.Select(mean => mean.Key),
            .. questions.Percentiles.Select(percent => Text.Of($"percentile{percent}")),
            "buffer",
            .. questions.Tail is null ? [] : (string[])["tail"],
        ];
        IEnumerable<string> rows =
            _queues.Select(queue => string.Join(',', [Quoted(queue.Measures.Name), .. Figures(queue).Select(Cell)]));
        return Encoding.UTF8.GetBytes(string.Concat(rows.Prepend(string.Join(',', header)).Select(line => $"{line}\n")));

        IEnumerable<double> Figures(Answers queue) =>
        [
            .. Means.Select(mean => mean.Value(queue)), .. queue.Percentiles.Select(length => (double)length),
            queue.Buffer ?? double.NaN,
            .. queue.Tail is { } tail ? [tail.IsUpperBound ? double.NaN : tail.Value] : Array.Empty<double>(),
        ];

        static string Cell(double x) => double.IsNaN(x) ? "" : Text.Of($"{x}");

        // A spreadsheet would take a name that starts with one of these for a formula.
        static string Quoted(string name)
        {
            string guard = name.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" : "";
            return $"\"{guard}{Format.Printable(name).Replace("\"", "\"\"")}\"";
        }
    }

    public Figure Picture(string file)
    {
        double[][] tails = Array.ConvertAll(_queues, Tails);
        Series[] curves = [.. _queues.Select((queue, k) => Series.Of(Label(queue), tails[k].Skip(1), first: 0))];
        (double, double)[] limit = [(0, questions.Overflow), (_queues.Max(queue => queue.Buffer ?? 1), questions.Overflow)];
        return new(
            $"The queues of {file}",
            new MapPanel("The joint law", tails[0].Length, tails[1].Length, (i, j) => solution[(int)i, (int)j])
            {
                Logarithmic = true,
                XLabel = Label(_queues[1]),
                YLabel = Label(_queues[0]),
            },
            new LinePanel("How often a buffer is exceeded", [.. curves, new("overflow allowed", limit, Stroke.Predicted)])
            {
                XLabel = "buffer",
                YLabel = "probability",
            });

        static string Label(Answers queue) =>
            Format.Printable(queue.Measures.Name.Length > 30 ? $"{queue.Measures.Name[..30]}…" : queue.Measures.Name);
    }

    /// <summary>The probabilities of at least 0, 1, 2, … customers.</summary>
    private static double[] Tails(Answers queue)
    {
        double[] tails = [.. queue.Measures.Length.Probabilities];
        for (int n = tails.Length - 2; n >= 0; n--)
            tails[n] += tails[n + 1];
        return tails[..(Array.FindLastIndex(tails, tail => tail >= Smallest) + 1)];
    }

    private sealed record Answers(QueueMeasures Measures, long[] Percentiles, long? Buffer, TailProbability? Tail);
}
