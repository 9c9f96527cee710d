using System.Diagnostics;

namespace QTFast.Perf.Worker;

/// <summary>Times one computation in this process, a turn at a time.</summary>
internal sealed class TurnTimer(Action run)
{
    /// <summary>The shortest stretch, in seconds, over which the clock is read.</summary>
    private const double Batch = 50e-6;

    private int _runsInBatch = 1, _turns;

    /// <summary>The fewest bytes that a run has allocated on the calling thread.</summary>
    public long Allocated { get; private set; } = long.MaxValue;

    public static double Since(long start) => (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;

    /// <summary>The least time of a run in a turn of so many seconds, which has at least one.</summary>
    public double Take(double turn)
    {
        // Faulting in fresh pages for a large result can take longer than computing it. The collector may either keep or
        // release what it frees, so every entrant gets turns both with and without a collection.
        if (Allocated > 0 && _turns % 2 == 0)
            GC.Collect();
        _turns++;
        double least = double.PositiveInfinity;
        long start = Stopwatch.GetTimestamp();
        do
        {
            long bytes = GC.GetAllocatedBytesForCurrentThread(), before = Stopwatch.GetTimestamp();
            for (int k = 0; k < _runsInBatch; k++)
                run();
            double seconds = Since(before);
            bytes = GC.GetAllocatedBytesForCurrentThread() - bytes;
            Allocated = Math.Min(Allocated, (bytes + _runsInBatch - 1) / _runsInBatch);
            if (seconds < Batch)
                _runsInBatch *= 2;
            else
                least = Math.Min(least, seconds / _runsInBatch);
        }
        while (Since(start) < turn || double.IsInfinity(least));
        return least;
    }
}
