namespace QTFast.Symbols;

/// <summary>The coefficients of an interpolant that are furthest from a[0], whose size tells the error of aliasing.</summary>
/// <param name="Sum">The sum of their moduli.</param>
/// <param name="Largest">The largest of their moduli.</param>
/// <param name="Level">The 2-norm of a whole grid of such coefficients: the rounding error, if they are noise.</param>
internal readonly record struct Aliasing(double Sum, double Largest, double Level)
{
    /// <summary>Whether the tails have decayed to <paramref name="budget"/>, or to the plateau of rounding error.</summary>
    public bool IsNegligible(double budget, double noise) => Sum <= budget || Level <= noise;

    /// <summary>What each tail may then lose.</summary>
    public TailBound Tails(double budget, double noise) => new(budget / 2, Math.Min(Level, noise));
}
