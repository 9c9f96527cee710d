using System.Text.Json;

namespace QTFast.Perf.Worker;

/// <summary>Answers the suite's requests, one at a time, until its input ends.</summary>
internal sealed class Server
{
    private (Computation Computation, TurnTimer Timer)? _loaded;

    private (Computation Computation, TurnTimer Timer) Loaded =>
        _loaded ?? throw new InvalidOperationException("No problem is loaded.");

    public void Serve(TextReader requests, TextWriter replies)
    {
        while (requests.ReadLine() is { } line)
            replies.WriteLine(JsonSerializer.Serialize(Answer(line)));
    }

    /// <summary>Any exception is a refusal: an early commit may lack a type or a method, or not know a file's format.</summary>
    private Reply Answer(string line)
    {
        try
        {
            return CarryOut(JsonSerializer.Deserialize<Request>(line));
        }
        catch (Exception exception)
        {
            return new(Refusal: $"{exception.GetType().Name}: {exception.Message}");
        }
    }

    private Reply CarryOut(Request? request)
    {
        switch (request)
        {
            case LoadRequest load:
                _loaded = null;
                Computation computation = Computation.Load(load);
                _loaded = (computation, new(computation.Run));
                return new();
            case TurnRequest turn:
                return new(Loaded.Timer.Take(turn.Seconds));
            case SaveRequest save:
                Loaded.Computation.Save(new(save.Folder));
                return new();
            default:
                return new(Refusal: "The request is empty.");
        }
    }
}
