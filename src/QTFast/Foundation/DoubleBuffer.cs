namespace QTFast.Foundation;

/// <summary>Memory for an iteration in which each iterate is made from the one before: two workspaces that take turns.</summary>
internal sealed class DoubleBuffer : IDisposable
{
    private Workspace _previous = Workspace.Open();

    public Workspace Current { get; private set; } = Workspace.Open();

    /// <summary>Takes back the generation before the current one, and returns its workspace for the next.</summary>
    public Workspace Next()
    {
        (Current, _previous) = (_previous, Current);
        Current.Reset();
        return Current;
    }

    public void Dispose()
    {
        _previous.Dispose();
        Current.Dispose();
    }
}
