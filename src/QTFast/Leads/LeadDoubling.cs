namespace QTFast.Leads;

/// <summary>
/// The lead above the real axis, as a slab whose length is doubled until nothing passes through it. Every matrix on the way is a
/// contraction, so this does not lose the digits that decimation does.
/// </summary>
internal static class LeadDoubling
{
    /// <summary>The misfit that is as good as that of a Schur form.</summary>
    private const double Accurate = 8 * Scalar.Epsilon;

    private const int MostSteps = 48, MostNewtonSteps = 3;

    public static Result<Lead> Of(Engine engine, Scattering cell, Workspace into)
    {
        // Where a slab holds whole half wavelengths, its rounding errors reflect in phase. Newton's method removes that.
        Mat<Complex>? reflection = SlabReflection(engine, cell, into);
        for (int step = 0; reflection is { } r && Lead.Of(engine, cell, r, into) is { } lead; step++)
        {
            if (lead.Misfit <= Accurate)
                return lead;
            reflection = step < MostNewtonSteps ? NewtonStep(engine, lead, into) : null;
        }
        return new Failure(Cause.Stagnation, "Doubling does not find the lead's reflection to full precision.");
    }

    private static Mat<Complex>? SlabReflection(Engine engine, Scattering slab, Workspace into)
    {
        using var slabs = new DoubleBuffer();
        for (int step = 0; step < MostSteps; step++)
        {
            engine.ThrowIfCancelled();
            if (slab.Transmission.FrobeniusNorm() * slab.BackTransmission.FrobeniusNorm() <= Scalar.Epsilon)
                return into.Copy<Complex>(slab.Reflection);
            if (slab.Doubled(engine, slabs.Next()) is not { } doubled)
                break;
            slab = doubled;
        }
        return null;
    }

    /// <summary>
    /// R + Δ, where Δ − A Δ Step = r + t′ R Step − R and A = t′ (I − R r′)⁻¹, by Smith's doubling. Null if that does not
    /// converge.
    /// </summary>
    private static Mat<Complex>? NewtonStep(Engine engine, Lead lead, Workspace into)
    {
        const double Negligible = 1e-6;
        using var scratch = Workspace.Open();
        using var powers = new DoubleBuffer();
        (Scattering cell, Mat<Complex> r, _, _) = lead;
        Mat<Complex> b = lead.Step, echo = Scattering.Echo(engine, r, cell.BackReflection, scratch);
        if (engine.SolveRight(echo, cell.BackTransmission, scratch) is not { } a)
            return null;
        Mat<Complex> change = MatOps.Combine(1, cell.Reflection, -1, r, scratch);
        engine.AddProduct(1, cell.BackTransmission, engine.Product(r, b, scratch), change);
        for (int step = 0; step < MostSteps; step++)
        {
            engine.ThrowIfCancelled();
            if (a.FrobeniusNorm() * b.FrobeniusNorm() <= Negligible)
                return MatOps.Combine(1, r, 1, change, into);
            Workspace next = powers.Next();
            engine.AddProduct(1, a, engine.Product(change, b, next), change);
            (a, b) = (engine.Product(a, a, next), engine.Product(b, b, next));
        }
        return null;
    }
}
