using System.Text.Json;
using QTFast.Queues.Models;

namespace QTFast.Files;

/// <summary>Reads a model of two queues from JSON, as leniently as a matrix is read.</summary>
internal static class ModelReader
{
    private const int Version = 1, Longest = ProcessReader.Longest;

    private static readonly JsonDocumentOptions s_lenient =
        new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    public static Model Read(ArraySegment<byte> bytes, InputFile input)
    {
        byte[] text = [.. JsonText.ToUtf8(bytes)];
        if (JsonText.NextToken(text, 0, afterValue: false) == text.Length)
            throw input.Error("the file is empty");

        // The parser counts only line feeds, and in JSON a return is white space.
        for (int k = 0; k < text.Length; k++)
            text[k] = text[k] == '\r' && text.AsSpan(k + 1) is not [(byte)'\n', ..] ? (byte)'\n' : text[k];
        try
        {
            using JsonDocument document = JsonDocument.Parse(text, s_lenient);
            return Read(new(document.RootElement, "", input));
        }
        catch (JsonException exception)
        {
            string place = Text.Of($"line {exception.LineNumber + 1}, column {exception.BytePositionInLine + 1}");
            throw input.Error(place, "this is not JSON; a comma, quote or bracket may be missing", exception);
        }
        catch (InvalidOperationException exception)
        {
            throw input.Error("some text in it is not UTF-8, UTF-16 or UTF-32", exception);
        }
    }

    private static Model Read(ModelValue root)
    {
        if (root["version"] is { } version && version.Whole(1, int.MaxValue) > Version)
            throw version.Error(Text.Of($"this QTFast reads models up to version {Version}; use a newer one"));
        string kind = root.Required("model").Word("network", "coupled", "shortest-queue", "fork-join", "priority", "walk");
        ModeDigit last = ModeDigit.None;
        ModelValue[] queues = [];
        return kind switch
        {
            "network" => Connected(Stations([], "arrivals", "servers", "routing")),
            "coupled" => Connected(Stations([], "arrivals", "servers", "routing", "speedup")),
            "shortest-queue" =>
                new ShortestQueue(Stations(["arrivals", "ties"], "servers"), Common(), root["ties"]?.Probability() ?? 0.5, last),
            "fork-join" => new ForkJoin(Stations(["arrivals"]), Common(), last),
            "priority" =>
                new Priority(Stations(["preemptive"], "arrivals"), Own(), last.Next(root.Required("preemptive").Flag() ? 1 : 2)),
            _ => ReadWalk(root),
        };

        Station[] Stations(string[] ofModel, params string[] ofQueue)
        {
            queues = root.Only(["version", "model", "queues", .. ofModel]).Required("queues").Items(2, 2);
            return [.. queues.Select((queue, k) => Station(queue.Only(["name", "service", .. ofQueue]), k))];
        }

        Station Station(ModelValue queue, int k)
        {
            PhaseType service = ProcessReader.Service(queue.Required("service"));
            var station = new Station(NameOf(queue, k), k, service, queue["servers"]?.Whole(1, Longest) ?? 1, last);
            last = station.Digit;
            return station;
        }

        Source Common() => ProcessReader.Arrivals(root.Required("arrivals"), ref last);

        Source[] Own() => Array.Exists(queues, queue => queue["arrivals"] is not null)
            ? Array.ConvertAll(queues, queue => ProcessReader.Arrivals(queue["arrivals"], ref last))
            : throw root.Required("queues").Error("neither queue has the key \"arrivals\"");

        Network Connected(Station[] stations)
        {
            double[] routing = Array.ConvertAll(queues, queue => queue["routing"]?.Probability() ?? 0);
            if (routing is [1, 1])
                throw queues[1].Required("routing").Error("both queues pass on every customer, so nobody ever leaves");
            return new(stations, Own(), routing, Array.ConvertAll(queues, queue => queue["speedup"]?.Positive() ?? 1), last);
        }
    }

    private static string NameOf(ModelValue? queue, int k) => queue?["name"]?.Name() ?? (k == 0 ? "first" : "second");

    private static Walk ReadWalk(ModelValue root)
    {
        root.Only("version", "model", "queues", "states", "steps");
        ModelValue[]? queues = root["queues"]?.Items(2, 2);
        int modes = root["states"]?.Whole(1, ModeDigit.Most) ?? 1;
        return new(
            [NameOf(queues?[0].Only("name"), 0), NameOf(queues?[1].Only("name"), 1)],
            modes,
            Array.ConvertAll(root.Required("steps").Items(1, Longest), Rule));

        WalkRule Rule(ModelValue step)
        {
            ModelValue rate = step.Only("by", "rate", "first", "second").Required("rate");
            int[] by = Array.ConvertAll(step.Required("by").Items(2, 2), change => change.Whole(-Longest, Longest));
            double[,] rates = rate.IsList
                ? rate.Rates(modes, isGenerator: by is [0, 0])
                : ProcessReader.Table(modes, (i, j) => i == j ? rate.Rate() : 0);
            return new(by, [Range(step["first"]), Range(step["second"])], rates);
        }

        static (int, int) Range(ModelValue? lengths)
        {
            if (lengths is { IsObject: false } exactly)
                return (exactly.Whole(0, Longest), exactly.Whole(0, Longest));
            int least = lengths?.Only("min", "max")["min"]?.Whole(0, Longest) ?? 0;
            return (least, lengths?["max"]?.Whole(least, Longest) ?? int.MaxValue);
        }
    }
}
