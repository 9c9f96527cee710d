using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace QTFast.Foundation;

/// <summary>
/// A second thread for one call, borrowed from the pool. It spins between jobs, since waking a thread takes as long as a step
/// of most iterations, and the same core then finds its side of the data in its own cache. A job goes to whichever thread claims
/// it first, so a busy pool never holds the caller up. Whichever thread is idle helps the other with a range that it shares.
/// </summary>
internal sealed class WorkerThread : IThreadPoolWorkItem
{
    /// <summary>The nanoseconds of work, done or expected, from which a thread is woken. From threads in perf.</summary>
    private const double WorthWaking = 3_000_000;

    /// <summary>Shorter jobs, coming now and then, gain no more than moving their data to another core costs.</summary>
    private const double Substantial = 150_000;

    /// <summary>How long a thread spins, for the next job or for the end of this one, before it gives its core up.</summary>
    private static readonly TimeSpan s_spinTime = TimeSpan.FromMilliseconds(2);

    private readonly object _gate = new();
    private readonly Engine _ofFirstJob, _ofSecondJob, _ofParts;
    private Action<Engine>? _offered;
    private SharedRange? _shared;
    private ExceptionDispatchInfo? _failure;
    private volatile bool _isDone;
    private bool _isTaken;
    private int _isPresent;
    private double _work;

    public WorkerThread(Engine whole)
    {
        _ofFirstJob = whole.Half(this);
        _ofSecondJob = whole.Half(this);
        _ofParts = whole.Half(null);
    }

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
    /// <remarks>If an enclosing job or another caller has the thread, the two run in turn with the same results.</remarks>
    public void Beside(double work, Action<Engine> first, Action<Engine> second)
    {
        if (Interlocked.Exchange(ref _isTaken, true))
        {
            first(_ofFirstJob);
            second(_ofSecondJob);
            return;
        }
        try
        {
            Offer(work, first, second);
        }
        finally
        {
            Volatile.Write(ref _isTaken, false);
        }
    }

    /// <summary>Runs a range from within one of the two jobs, with the help of the other's thread if that is idle.</summary>
    public void Share(SharedRange range)
    {
        Volatile.Write(ref _shared, range);
        try
        {
            range.Complete(_ofParts);
        }
        finally
        {
            Interlocked.CompareExchange(ref _shared, null, range);
        }
    }

    private void Offer(double work, Action<Engine> first, Action<Engine> second)
    {
        _isDone = false;
        _failure = null;
        Interlocked.Exchange(ref _offered, second);
        try
        {
            Expect(work >= Substantial ? work : 0);
            first(_ofFirstJob);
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
        // The thread goes back as soon as the pool has other work, such as the next call's.
        while (SpinUntil(static worker => Volatile.Read(ref worker._offered) is not null || ThreadPool.PendingWorkItemCount > 0))
        {
            if (!TryRunOffered() && ThreadPool.PendingWorkItemCount > 0)
                break;
        }

        // A job that is offered just now is left to the caller.
        Volatile.Write(ref _isPresent, 0);
    }

    private bool TryRunOffered()
    {
        if (Interlocked.Exchange(ref _offered, null) is not { } job)
            return false;
        try
        {
            job(_ofSecondJob);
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
            if (Volatile.Read(ref _shared)?.Drain(_ofParts) == true)
            {
                spinner.Reset();
                start = Stopwatch.GetTimestamp();
            }
            else if (Stopwatch.GetElapsedTime(start) > s_spinTime)
            {
                return false;
            }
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
