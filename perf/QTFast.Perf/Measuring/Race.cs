using System.Diagnostics;

namespace QTFast.Perf.Measuring;

/// <summary>
/// Times the entrants of a case in turns, so that a change of clock rate or a noisy neighbour meets them all. Noise only adds
/// time, so each keeps its least.
/// </summary>
/// <param name="Rounds">The turns that each entrant gets.</param>
/// <param name="Turn">The seconds in a turn, which has at least one run.</param>
/// <param name="Patience">The seconds after which a slow case gets no further round.</param>
internal sealed record Race(int Rounds, double Turn, double Patience)
{
    /// <summary>The shortest stretch, in seconds, over which the clock is read.</summary>
    private const double Batch = 50e-6;

    public static Race Of(bool quick) => quick ? new(3, 0.003, 0.3) : new(9, 0.01, 4);

    public Row Run(Case job)
    {
        List<Runner> runners = [];
        Dictionary<string, string> failures = [];
        foreach (Entrant entrant in job.Entrants)
        {
            try
            {
                runners.Add(new(entrant.Name, entrant.Prepare()));
            }
            catch (NotInstalledException)
            {
                // The head of the report says so, once.
            }
            catch (Exception exception) when (exception is QtException or ArithmeticException or OutOfMemoryException)
            {
                failures.Add(entrant.Name, exception.Message);
            }
        }

        long start = Stopwatch.GetTimestamp();
        for (int round = 0; round < Rounds && (round == 0 || Since(start) < Patience); round++)
            runners.ForEach(runner => runner.Take(Turn));
        return new(job, runners.ToDictionary(runner => runner.Name, runner => runner.Conclude()), failures);
    }

    private static double Since(long start) => (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency;

    private sealed class Runner
    {
        private readonly Trial _trial;
        private readonly List<double> _turns = [];
        private long _allocated = long.MaxValue;
        private int _runsInBatch = 1;

        /// <summary>The first run compiles the code, and fills the pools.</summary>
        public Runner(string name, Trial trial)
        {
            (Name, _trial) = (name, trial);
            trial.Run();
        }

        public string Name { get; }

        public void Take(double turn)
        {
            // Faulting in fresh pages for a large result can take longer than computing it. The collector may either keep or
            // release what it frees, so every entrant gets turns both with and without a collection.
            if (_allocated > 0 && _turns.Count % 2 == 0)
                GC.Collect();
            double least = double.PositiveInfinity;
            long start = Stopwatch.GetTimestamp();
            do
            {
                long bytes = GC.GetAllocatedBytesForCurrentThread(), before = Stopwatch.GetTimestamp();
                for (int run = 0; run < _runsInBatch; run++)
                    _trial.Run();
                double seconds = Since(before);
                bytes = GC.GetAllocatedBytesForCurrentThread() - bytes;
                _allocated = Math.Min(_allocated, (bytes + _runsInBatch - 1) / _runsInBatch);
                if (seconds < Batch)
                    _runsInBatch *= 2;
                else
                    least = Math.Min(least, seconds / _runsInBatch);
            }
            while (Since(start) < turn || double.IsInfinity(least));
            _turns.Add(least);
        }

        public Timing Conclude()
        {
            _turns.Sort();
            double? spread = _turns.Count > 1 ? _turns[_turns.Count / 2] / _turns[0] - 1 : null;
            return new(_turns[0], spread, _trial.Error(), _allocated, _trial.Result?.Invoke() ?? default);
        }
    }
}
