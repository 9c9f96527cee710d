namespace QTFast.Backends;

/// <summary>A back end was asked for, but its library was not found, or was unfit.</summary>
public sealed class BackendUnavailableException : Exception
{
    internal BackendUnavailableException(string name, string remedy, IReadOnlyList<string> attempts)
        : base(string.Join($"{Environment.NewLine}  ", [$"The {name} back end is not available. {remedy} Tried:", .. attempts]))
    {
        BackendName = name;
        Attempts = attempts;
    }

    /// <summary>The back end that was asked for.</summary>
    public string BackendName { get; }

    /// <summary>Each place that was tried, in order, and why it failed.</summary>
    public IReadOnlyList<string> Attempts { get; }
}
