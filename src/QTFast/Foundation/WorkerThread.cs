using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace QTFast.Foundation;

/// <summary>
/// A second thread for one call, borrowed from the pool. It spins between jobs, since waking a thread takes as long as a step
/// of most iterations, and the same core then finds its side of the data in its own cache. A job goes to whichever thread claims
/// it first, so a busy pool never holds the caller up.
/// </summary>
internal sealed class WorkerThread(Engine ofFirstJob, Engine ofSecondJob) : IThreadPoolWorkItem
{
    /// <summary>The nanoseconds of work, done or expected, from which a thread is woken. From threads in perf.</summary>
    private const double WorthWaking = 1_000_000;

    /// <summary>Shorter jobs, coming now and then, gain no more than moving their data to another core costs.</summary>
    private const double Substantial = 150_000;

    /// <summary>How long a thread spins, for the next job or for the end of this one, before it gives its core up.</summary>
    private static readonly TimeSpan s_spinTime = TimeSpan.FromMicroseconds(500);

    private readonly object _gate = new();
    private Action<Engine>? _offered;
    private ExceptionDispatchInfo? _failure;
    private volatile bool _isDone;
    private int _isPresent;
    private double _work;

    /// <summary>Takes note of work that is coming, and wakes the thread if that is worth it.</summary>
    public void Expect(double work)
    {
        _work += work;
        if (_work >= WorthWaking && Interlocked.Exchange(ref _isPresent, 1) == 0)
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
    }

    /// <summary>
    /// Runs two jobs of <paramref name="work"/> nanoseconds in all. Both have ended when this returns or throws.
    /// </summary>
    public void Beside(double work, Action<Engine> first, Action<Engine> second)
    {
        _isDone = false;
        _failure = null;
        Interlocked.Exchange(ref _offered, second);
        try
        {
            Expect(work >= Substantial ? work : 0);
            first(ofFirstJob);
        }
        catch
        {
            // The second job is withdrawn, unless it has begun.
            if (Interlocked.Exchange(ref _offered, null) is null)
                Wait();
            throw;
        }
        if (!TryRunOffered())
            Wait();
        _failure?.Throw();
    }

    void IThreadPoolWorkItem.Execute()
    {
        while (SpinUntil(static worker => Volatile.Read(ref worker._offered) is not null))
            TryRunOffered();

        // A job that is offered just now is left to the caller.
        Volatile.Write(ref _isPresent, 0);
    }

    private bool TryRunOffered()
    {
        if (Interlocked.Exchange(ref _offered, null) is not { } job)
            return false;
        try
        {
            job(ofSecondJob);
        }
        catch (Exception exception)
        {
            _failure = ExceptionDispatchInfo.Capture(exception);
        }
        lock (_gate)
        {
            _isDone = true;
            Monitor.Pulse(_gate);
        }
        return true;
    }

    /// <summary>Whether the event came within the spin time. It yields, in case the other thread needs this core.</summary>
    private bool SpinUntil(Predicate<WorkerThread> hasCome)
    {
        SpinWait spinner = default;
        for (long start = Stopwatch.GetTimestamp(); !hasCome(this); spinner.SpinOnce(sleep1Threshold: -1))
        {
            if (Stopwatch.GetElapsedTime(start) > s_spinTime)
                return false;
        }
        return true;
    }

    /// <summary>The job is writing to the caller's memory, so even an interrupt must wait for its end.</summary>
    private void Wait()
    {
        try
        {
            if (SpinUntil(static worker => worker._isDone))
                return;
            lock (_gate)
            {
                while (!_isDone)
                    Monitor.Wait(_gate);
            }
        }
        catch (ThreadInterruptedException)
        {
            Wait();
            throw;
        }
    }
}
