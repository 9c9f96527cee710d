using QTFast.Equations;
using QTFast.Equations.Quadratics;
using Share = QTFast.Foundation.ErrorBudget.MatrixGeometric;

namespace QTFast.Queues;

/// <summary>
/// The stationary law of a stable chain, level by level. Watched only at level 0 the chain has the generator Local0 + Up0 G,
/// which gives π₀; then π₁ = −π₀ Up0 K⁻¹ with K = Local + Up G, and each later level is the one before times R = −Up K⁻¹.
/// </summary>
internal static class MatrixGeometric
{
    /// <summary>The probabilities [level, phase], and their sums by level and by phase, taken before compression.</summary>
    public static (LowRank<double> Joint, double[] Levels, double[] Phases) Law(
        Engine engine, Chain chain, in Qt<double> g, double tolerance, Workspace into)
    {
        using var scratch = Workspace.Open();
        Qt<double> censored = new SumOfProducts<Qt<double>, double>(engine).Add(1, chain.Local0).Add(1, chain.Up0, g)
            .Form(Share.CensoredChain * tolerance * chain.Local0.NormEstimate(engine), scratch);
        Mat<double> levelZero = Generator.InvariantMeasure(engine, censored, tolerance, scratch).Value;

        var form = new QuadraticForm<double>(engine, chain.Down, chain.Local, chain.Up);
        Qt<double> k = form.Factor(engine, g, Share.Factor * tolerance * form.NormLocal, scratch);
        var solver = InfiniteSolver<double>.RightSided(engine, k, scratch).Value;
        return AllLevels(engine, levelZero, Rate(chain.Up0), Rate(chain.Up), tolerance, into);

        PlannedQt<double> Rate(in Qt<double> up) =>
            new(engine, solver.Solve(engine, up, tolerance, engine.NewLog(), scratch).Value, scratch);
    }

    /// <summary>The relative residual of the balance equations, Z X Up + X Local + Zᵀ X Down = 0 for the shift Z.</summary>
    public static double Residual(Engine engine, Chain chain, in LowRank<double> joint, double tolerance)
    {
        using var scratch = Workspace.Open();
        // Row 0 of X has blocks of its own, which are put in by e₀ e₀ᵀ X and e₁ e₀ᵀ X.
        Mat<double> e0 = Qt<double>.Identity.Symbol.Entries, e1 = scratch.Copy<double>([0, 1]);
        Qt<double> x = new(default, joint), atZero = new(default, new(e0, e0)), fromZero = new(default, new(e1, e0));
        Qt<double> shiftDown = new(Symbol<double>.FromSides([0, 1], [0], scratch)), shiftUp = shiftDown.Transposed(scratch);
        double localRates = Math.Max(chain.Local.NormEstimate(engine), chain.Local0.NormEstimate(engine));
        double rates = chain.Down.NormEstimate(engine) + localRates + chain.Up.NormEstimate(engine);
        return new SumOfProducts<Qt<double>, double>(engine)
            .Add(1, shiftDown, x, chain.Up).Add(-1, fromZero, x, chain.Up).Add(1, fromZero, x, chain.Up0)
            .Add(1, x, chain.Local).Add(-1, atZero, x, chain.Local).Add(1, atZero, x, chain.Local0)
            .Add(1, shiftUp, x, chain.Down)
            .RelativeNorm(rates * x.NormEstimate(engine), tolerance);
    }

    /// <summary>Multiplies level 0 by the rate matrices until the rest is negligible, and scales the total to 1.</summary>
    private static (LowRank<double>, double[], double[]) AllLevels(
        Engine engine, Mat<double> level, PlannedQt<double> firstRate, PlannedQt<double> rate, double tolerance, Workspace into)
    {
        const int MinBatch = 96, BatchDivisor = 8; // Levels are compressed in batches that grow, to keep the total work linear.
        using var buffers = new DoubleBuffer();
        List<double> masses = [];
        LowRank<double> joint = default;
        Mat<double> phases = default;
        double largest = 0;
        for (bool done = false; !done;)
        {
            Workspace next = buffers.Next();
            var levels = new Panels<double>();
            int start = masses.Count;
            level = next.Copy<double>(level);
            while (!done && levels.Columns < Math.Max(MinBatch, start / BatchDivisor))
            {
                engine.ThrowIfCancelled();
                levels.Add(level);
                double mass = MatOps.Total<double>(level.Vector), before = masses.Count > 1 ? masses[^1] : 0;
                masses.Add(mass);
                largest = Math.Max(largest, mass);
                // What is still to come is about a geometric series, with the sum mass² / (before − mass).
                done = !(mass > 0) || mass * mass <= Share.OmittedLevels * tolerance * largest * (before - mass);
                engine.Limits.RequireFactor<double>(Math.Max(masses.Count, level.Rows), 1);
                level = (masses.Count == 1 ? firstRate : rate).TransposeTimes(engine, level, next);
                Norms size = level.Measure(0);
                var tail = new TailBound(Share.EachLevelTail * tolerance * size.Sum, 2 * Scalar.Epsilon * size.Euclidean);
                level = level.Top(Math.Max(1, tail.Keep<double>(level.Vector)));
            }

            engine.Limits.RequireFactor<double>(levels.Rows, levels.Columns);
            Mat<double> rows = levels.Joined(next), ones = next.Matrix<double>(levels.Columns, 1);
            ones.Vector.Fill(1);
            phases = MatOps.Combine(1, phases, 1, engine.Product(rows, ones, next), next);
            joint = Appended(engine, joint, start, rows, Share.EachCompression * tolerance * largest, next);
        }
        joint = Compression<double>.Compress(engine, joint, tolerance * largest, buffers.Current);
        double total = masses.Sum();
        joint = new(into.Copy<double>(joint.U), joint.V.Scaled(1 / total, into));
        return (joint, Probabilities([.. masses]), Probabilities([.. phases.Vector]));

        double[] Probabilities(double[] parts) => Array.ConvertAll(parts, part => Math.Max(part / total, 0));
    }

    /// <summary>A low-rank matrix with more rows from <paramref name="start"/> on, which are given as columns.</summary>
    private static LowRank<double> Appended(
        Engine engine, in LowRank<double> above, int start, Mat<double> rows, double budget, Workspace into)
    {
        using var scratch = Workspace.Open();
        LowRank<double> exact = LowRank<double>.FromCorner(rows, scratch).Transposed;
        LowRank<double> below = Compression<double>.Compress(engine, exact, budget, scratch);
        Mat<double> padded = scratch.Zeros<double>(start + below.U.Rows, below.Rank);
        below.U.Span.CopyTo(padded.SliceRows(start, below.U.Rows));
        var terms = Terms<double>.In(scratch).Add(1, above).Add(1, new(padded, below.V));
        return Compression<double>.Compress(engine, terms, budget, into);
    }
}
