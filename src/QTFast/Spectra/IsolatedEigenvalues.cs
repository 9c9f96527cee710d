namespace QTFast.Spectra;

/// <summary>The isolated eigenvalues, for other algorithms.</summary>
internal static class IsolatedEigenvalues
{
    /// <summary>The values at the default tolerance, and the distance from the curve beyond which none is missing.</summary>
    public static Result<(Complex[] Values, double Margin)> Of<T>(Engine engine, in Qt<T> a) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        var form = StandardForm.Of(engine, a.Normalised(scratch), QtContext.Default.Tolerance);
        var found = new Eigensolver(engine, form, scratch).FindAll(embedded: false);
        if (found.Failure is not null)
            return found.Failure;
        return (found.Value.Eigenvalues.Select(e => e.Value).ToArray(), found.Value.Margin);
    }
}
