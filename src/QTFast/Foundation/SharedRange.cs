using System.Runtime.ExceptionServices;

namespace QTFast.Foundation;

/// <summary>A range in fixed parts, each of which goes to the first thread that claims it.</summary>
internal sealed class SharedRange(int start, int count, int parts, Action<Engine, int, int> body)
{
    private ExceptionDispatchInfo? _failure;
    private int _claimed, _running;

    /// <summary>Runs parts until none is left, and returns whether there was one. After a failure no more are begun.</summary>
    public bool Drain(Engine engine)
    {
        bool hasRun = false;
        Interlocked.Increment(ref _running);
        try
        {
            while (Volatile.Read(ref _claimed) < parts && Interlocked.Increment(ref _claimed) is int end && end <= parts)
            {
                hasRun = true;
                body(engine, start + Boundary(end - 1), Boundary(end) - Boundary(end - 1));
            }
        }
        catch (Exception exception)
        {
            _failure = ExceptionDispatchInfo.Capture(exception);
            Interlocked.Exchange(ref _claimed, parts);
        }
        Interlocked.Decrement(ref _running);
        return hasRun;
    }

    /// <summary>Runs what is left, waits for the other thread's last part, and throws what any part threw.</summary>
    public void Complete(Engine engine)
    {
        Drain(engine);
        while (Volatile.Read(ref _running) > 0)
            Thread.Yield();
        _failure?.Throw();
    }

    private int Boundary(int part) => (int)((long)count * part / parts);
}
