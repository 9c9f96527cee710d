namespace QTFast.Spectra;

/// <summary>The outcome of a search for all eigenvalues, in the caller's units.</summary>
/// <param name="Eigenvalues">Those that were found.</param>
/// <param name="Margin">The distance from the curve within which one may be missing.</param>
/// <param name="Promised">The largest margin that the manual leads one to expect.</param>
internal sealed record Findings(List<Eigenvalue> Eigenvalues, double Margin, double Promised)
{
    /// <summary>What is promised, over the norm of the matrix.</summary>
    public const double ShortBandMargin = 1e-8, LongSymbolMargin = 1e-5;

    public string? Warning => Margin <= Promised ? null : Text.Of(
        $"Rounding errors hide the spectrum near the curve: eigenvalues within {Margin:0.0e0} of it may be missing, where the ")
        + Text.Of($"usual margin is {Promised:0.0e0}.");
}
