namespace QTFast.Leads;

/// <summary>
/// The lead as a slab whose length is doubled until nothing passes through it. Every matrix on the way is a contraction, so this
/// does not break down as decimation does. It suits waves that die out within some hundreds of cells.
/// </summary>
internal static class LeadDoubling
{
    /// <summary>The misfit that is as good as that of a Schur form.</summary>
    private const double Accurate = 64 * Scalar.Epsilon;

    /// <summary>
    /// From the third step on, what passes must fall by this factor. The factor is squared at each step, so a larger one would
    /// need more steps than the lead's modes cost.
    /// </summary>
    private const double SlowestFall = 0.93;

    public static Result<Lead> Of(Engine engine, Scattering cell, Workspace into)
    {
        using var slabs = new DoubleBuffer();
        Scattering slab = cell;
        double before = double.PositiveInfinity;
        for (int step = 0; ; step++)
        {
            engine.ThrowIfCancelled();
            double passing = slab.Transmission.FrobeniusNorm() * slab.BackTransmission.FrobeniusNorm();
            if (passing <= Scalar.Epsilon)
                break;
            if ((step >= 3 && !(passing <= SlowestFall * before)) || slab.Doubled(engine, slabs.Next()) is not { } doubled)
                return new Failure(Cause.Stagnation, "The waves in the lead travel too far for doubling.");
            (slab, before) = (doubled, passing);
        }
        return Lead.Of(engine, cell, into.Copy<Complex>(slab.Reflection), into) is { Misfit: <= Accurate } lead
            ? lead
            : new Failure(Cause.Stagnation, "Doubling does not find the lead's reflection to full precision.");
    }
}
