namespace QTFast.Symbols;

/// <summary>The coefficients of an interpolant that are furthest from a[0].</summary>
/// <param name="Sum">The sum of their moduli.</param>
/// <param name="Largest">The largest of their moduli.</param>
/// <param name="Level">
/// The 2-norm of a whole grid of such coefficients: the rounding error of the interpolant, if they are noise.
/// </param>
internal readonly record struct Aliasing(double Sum, double Largest, double Level)
{
    /// <summary>
    /// Whether the tails have decayed to <paramref name="budget"/>, or have sunk to the plateau of rounding error.
    /// </summary>
    public bool IsClosed(double budget, double noise) => Sum <= budget || Level <= noise;

    /// <summary>What each tail may lose, if the aliasing is closed.</summary>
    public TailBound Allow(double budget, double noise) => new(budget / 2, Math.Min(Level, noise));
}
