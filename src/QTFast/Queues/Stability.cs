using QTFast.Equations.Quadratics;

namespace QTFast.Queues;

/// <summary>Decides whether a chain is positive recurrent, by the drifts in its interior and along its two edges.</summary>
internal static class Stability
{
    /// <summary>
    /// True if it is, and the reason if it is not. False if the states fall into several classes far out, which drift apart.
    /// </summary>
    public static Result<bool> Check(Engine engine, Chain chain)
    {
        (Qt<double> down, Qt<double> local, Qt<double> up) = chain.Interior;
        var process = new LevelProcess(engine, new(engine, down, local, up), isConservative: true);
        double interior = process.InteriorDrift, negligible = process.Negligible;
        if (double.IsNaN(interior))
            return false;
        if (!process.PhaseReturns && Math.Abs(interior) <= negligible)
        {
            return Math.Abs(process.PhaseDrift) > negligible ? Verdict(process.PhaseDrift, Axis.Phase) : Failure.Singular(
                $"The system is critical: away from the edges neither {chain.Names.Level} nor {chain.Names.Phase} drifts. "
                + "It is null-recurrent or unstable, or at best has a stationary distribution without geometric tails.");
        }
        Result<double> drift = process.MeanDrift();
        if (drift.Failure is { Cause: Cause.Singular })
            return false;
        Result<bool> level = Verdict(drift.Value, Axis.Level);
        return level.Failure is not null || interior >= -negligible || chain.HasLimit
            ? level
            : Verdict(FarPhaseDrift(engine, chain), Axis.Phase);

        Result<bool> Verdict(double rate, Axis axis) =>
            Refusal(rate, negligible, chain.NameOf(axis)) is { } failure ? failure : !double.IsNaN(rate);
    }

    /// <summary>
    /// The reason why there is no stationary distribution, unless the drift of <paramref name="what"/> is negative.
    /// </summary>
    public static Failure? Refusal(double drift, double negligible, string what, string detail = "")
    {
        const string NoLaw = "and has no stationary distribution";
        if (drift > negligible)
            return Failure.Singular($"The system is unstable, {NoLaw}: {what} grows without bound{detail}.");
        return drift >= -negligible
            ? Failure.Singular($"The system is null-recurrent, {NoLaw}: {what} has no drift back to 0{detail}.")
            : null;
    }

    /// <summary>
    /// The drift of the phase far from phase 0, if the level keeps coming back to 0 there; NaN if it has no one value.
    /// </summary>
    private static double FarPhaseDrift(Engine engine, Chain chain)
    {
        using var scratch = Workspace.Open();
        Qt<double> levels = chain.FarAlong(engine, Axis.Phase, default, scratch);
        Result<Mat<double>> measure = Generator.InvariantMeasure(engine, levels, Generator.Negligible / 10, scratch);
        if (measure.Failure is not null)
            return double.NaN;
        Mat<double> drifts = scratch.Zeros<double>(chain.States, chain.Levels.Length);
        for (int level = 0; level < drifts.Columns; level++)
        {
            foreach (int step in BlockRow.Steps)
                drifts.SliceColumns(level, 1).AddScaled(1, Generator.Drifts(chain.Levels[level][step].Symbol, scratch));
        }
        double drift = 0;
        for (int i = 0; i < measure.Value.Rows; i++)
            drift += measure.Value[i, 0] * drifts[i % chain.States, Math.Min(i / chain.States, chain.Boundary)];
        return drift;
    }
}
