namespace QTFast.Queues;

/// <summary>The probabilities [level, phase · States + state] of a chain, each times the weight of a tilt.</summary>
internal readonly record struct TiltedLaw(LowRank<double> Factors, Tilt Tilt, int States)
{
    /// <summary>The multiple of a solve's factors whose probabilities add up to 1, with weights that grow from phase 0.</summary>
    public static TiltedLaw Normalised(in LowRank<double> x, Tilt tilt, int states, Workspace into)
    {
        using var scratch = Workspace.Open();
        Mat<double> v = scratch.Copy<double>(x.V);
        for (int i = 0; i < Math.Min(tilt.Start * states, v.Rows); i++)
            Matrices<double>.Scale(Math.Exp(tilt.Phase * (i / states - tilt.Start)), v.SliceRows(i, 1));
        tilt = tilt with { Start = 0 };
        double total = Total(new TiltedLaw(new(x.U, v), tilt, states).Under(default, scratch));
        return new(new(into.Copy<double>(x.U), v.Scaled(1 / total, into)), tilt, states);
    }

    /// <summary>The sum of the weighted probabilities. Errors are relative to this.</summary>
    public double Size => Total(Factors);

    /// <summary>The same law under a smaller tilt.</summary>
    public LowRank<double> Under(Tilt smaller, Workspace into) => new(
        Tilt.Weighted(Factors.U, smaller.Level - Tilt.Level, 1, into),
        Tilt.Weighted(Factors.V, smaller.Phase - Tilt.Phase, States, into));

    private static double Total(LowRank<double> x) =>
        Enumerable.Range(0, x.Rank).Sum(k => MatOps.Total<double>(x.U.Column(k)) * MatOps.Total<double>(x.V.Column(k)));
}
