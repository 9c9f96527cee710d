using QTFast.Equations;
using QTFast.Equations.Quadratics;
using QTFast.Files;

namespace QTFast.Queues;

/// <summary>
/// The stationary law of a stable chain, level by level. Watched only at level 0 the chain has the generator Local0 + Up0 G,
/// which gives π₀; then π₁ = −π₀ Up0 K⁻¹ with K = Local + Up G, and each later level is the one before times R = −Up K⁻¹.
/// </summary>
internal static class MatrixGeometric
{
    /// <summary>The levels that are compressed together.</summary>
    private const int Batch = 96;

    /// <summary>
    /// The probabilities [level, phase], and their sums by level and by phase, which are taken before compression.
    /// </summary>
    public static (LowRank<double> Joint, double[] Levels, double[] Phases) Law(
        Engine engine, Chain chain, in Qt<double> g, double tolerance, Workspace into)
    {
        using var scratch = Workspace.Open();
        Qt<double> atLevelZero = new SumOfProducts<Qt<double>, double>(engine)
            .Add(1, chain.Local0).Add(1, chain.Up0, g).Form(tolerance / 8 * chain.Local0.NormEstimate(engine), scratch);
        Mat<double> first = Generator.InvariantMeasure(engine, atLevelZero, tolerance, scratch).Value;

        var form = new QuadraticForm<double>(engine, chain.Down, chain.Local, chain.Up);
        Qt<double> k = form.Factor(engine, g, tolerance / 8 * form.NormLocal, scratch);
        var divider = InfiniteSolver<double>.RightSided(engine, k, scratch).Value;
        PlannedQt<double> firstRate = Rate(chain.Up0), rate = Rate(chain.Up);
        return Climb(engine, first, firstRate, rate, tolerance, into);

        PlannedQt<double> Rate(in Qt<double> up) =>
            new(engine, divider.Solve(engine, up, tolerance, engine.NewLog(), scratch).Value, scratch);
    }

    /// <summary>
    /// The relative residual of the balance equations, Z X Up + X Local + Zᵀ X Down = 0 but for level 0, with Z the shift down.
    /// </summary>
    public static double Residual(Engine engine, Chain chain, in LowRank<double> joint, double tolerance)
    {
        using var scratch = Workspace.Open();
        Mat<double> one = Qt<double>.Identity.Symbol.Entries, second = scratch.Copy<double>([0, 1]);
        Qt<double> x = new(default, joint), atZero = new(default, new(one, one)), fromZero = new(default, new(second, one));
        Qt<double> shiftDown = new(Symbol<double>.FromSides([0, 1], [0], scratch)), shiftUp = shiftDown.Transposed(scratch);
        double localRates = Math.Max(chain.Local.NormEstimate(engine), chain.Local0.NormEstimate(engine));
        double rates = chain.Down.NormEstimate(engine) + localRates + chain.Up.NormEstimate(engine);
        return new SumOfProducts<Qt<double>, double>(engine)
            .Add(1, shiftDown, x, chain.Up).Add(-1, fromZero, x, chain.Up).Add(1, fromZero, x, chain.Up0)
            .Add(1, x, chain.Local).Add(-1, atZero, x, chain.Local).Add(1, atZero, x, chain.Local0)
            .Add(1, shiftUp, x, chain.Down)
            .RelativeNorm(rates * x.NormEstimate(engine), tolerance);
    }

    private static (LowRank<double>, double[], double[]) Climb(
        Engine engine, Mat<double> level, PlannedQt<double> firstRate, PlannedQt<double> rate, double tolerance, Workspace into)
    {
        using var generations = new DoubleBuffer();
        List<double> masses = [];
        (LowRank<double> joint, Mat<double> phases) = (default, default);
        (double total, double largest, bool done) = (0, 0, false);
        while (!done)
        {
            Workspace next = generations.Next();
            var levels = new Panels<double>();
            int start = masses.Count;
            for (level = next.Copy<double>(level); !done && levels.Columns < Math.Max(Batch, start / 8);)
            {
                engine.ThrowIfCancelled();
                levels.Add(level);
                double mass = MatOps.Total<double>(level.Vector), before = masses.Count > 1 ? masses[^1] : 0;
                masses.Add(mass);
                (total, largest) = (total + mass, Math.Max(largest, mass));
                // What is still to come is about a geometric series.
                done = !(mass > 0) || mass * mass <= tolerance / 16 * largest * (before - mass);
                engine.Limits.RequireFactor<double>(Math.Max(masses.Count, level.Rows), 1);
                level = (masses.Count == 1 ? firstRate : rate).TransposeTimes(engine, level, next);
                Norms size = level.Measure(0);
                var tail = new TailBound(tolerance / 16 * size.Sum, 2 * Scalar.Epsilon * size.Euclidean);
                level = level.Top(Math.Max(1, tail.Keep<double>(level.Vector)));
            }

            engine.Limits.RequireFactor<double>(levels.Rows, levels.Columns);
            Mat<double> rows = levels.Joined(next), ones = next.Matrix<double>(levels.Columns, 1);
            ones.Vector.Fill(1);
            phases = MatOps.Combine(1, phases, 1, engine.Product(rows, ones, next), next);
            joint = Appended(engine, joint, start, rows, tolerance / 16 * largest, next);
        }
        joint = Compression<double>.Compress(engine, joint, tolerance * largest, generations.Current);
        joint = new(into.Copy<double>(joint.U), joint.V.Scaled(1 / total, into));
        return (joint, Shares([.. masses]), Shares([.. phases.Vector]));

        double[] Shares(double[] parts) => Array.ConvertAll(parts, part => Math.Max(part / total, 0));
    }

    /// <summary>A low-rank matrix with more rows from <paramref name="start"/> on, which are given as columns.</summary>
    private static LowRank<double> Appended(
        Engine engine, in LowRank<double> above, int start, Mat<double> rows, double budget, Workspace into)
    {
        using var scratch = Workspace.Open();
        LowRank<double> exact = LowRank<double>.FromCorner(rows, scratch).Transposed;
        LowRank<double> fresh = Compression<double>.Compress(engine, exact, budget, scratch);
        Mat<double> lowered = scratch.Zeros<double>(start + fresh.U.Rows, fresh.Rank);
        fresh.U.Span.CopyTo(lowered.SliceRows(start, fresh.U.Rows));
        var terms = Terms<double>.In(scratch).Add(1, above).Add(1, new(lowered, fresh.V));
        return Compression<double>.Compress(engine, terms, budget, into);
    }
}
