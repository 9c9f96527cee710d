namespace QTFast.CApi;

/// <summary>
/// Cancels one thread's calls on a signal. No C# may run in a signal handler, so the handler wakes a thread that waits for it.
/// </summary>
internal readonly ref struct Interruption(bool ownsSignal, CancellationToken token)
{
    private static readonly Lock s_lock = new();
    private static int s_signal, s_thread;
    private static bool s_isWatching;

    /// <summary>That of the call in progress, if the signal is caught for it.</summary>
    private static CancellationTokenSource? s_current;

    public CancellationToken Token { get; } = token;

    /// <summary>From now on, a signal cancels the calls of this thread and of no other; 0 is no signal.</summary>
    public static void OnSignal(int signal)
    {
        if (signal != 0 && Host.IsSignal(signal) == 0)
            throw new ArgumentException($"'signal' is {signal}, which cannot be caught.");
        lock (s_lock)
        {
            if (s_current is not null)
                throw new ArgumentException("The signal cannot be changed while a call that it cancels is in progress.");
            if (!s_isWatching)
            {
                if (Host.PrepareWaiting() == 0)
                    throw new ArgumentException("This system has no POSIX semaphores, which cancelling on a signal needs.");
                new Thread(Watch) { IsBackground = true, Name = "qtfast signal" }.Start();
            }
            s_isWatching = true;
            s_signal = signal;
            s_thread = signal == 0 ? 0 : Environment.CurrentManagedThreadId;
        }
    }

    public static Interruption Begin()
    {
        if (s_thread != Environment.CurrentManagedThreadId)
            return default;
        lock (s_lock)
        {
            // A callback may call the library again.
            if (s_current is not null)
                return new(ownsSignal: false, s_current.Token);
            var source = new CancellationTokenSource();
            if (s_thread != Environment.CurrentManagedThreadId || Host.CatchSignal(s_signal) == 0)
                return default;
            s_current = source;
            return new(ownsSignal: true, source.Token);
        }
    }

    public void Dispose()
    {
        if (!ownsSignal)
            return;
        lock (s_lock)
        {
            Host.ReleaseSignal(s_signal);
            s_current = null;
        }
    }

    /// <summary>It may wake only when the next call has begun, so it asks whether the signal came during this one.</summary>
    private static void Watch()
    {
        while (true)
        {
            Host.Wait();
            lock (s_lock)
            {
                if (Host.WasSignalled() != 0)
                    s_current?.Cancel();
            }
        }
    }
}
