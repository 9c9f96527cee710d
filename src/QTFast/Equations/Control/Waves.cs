namespace QTFast.Equations.Control;

/// <summary>How much the closed loop's symbol acts as lightly damped waves. Both numbers are 0 for diffusion.</summary>
/// <param name="Channels">
/// The change of frequency along all branches, in units of their damping. So many waves can be told apart, and the ranks in the
/// powers of the closed loop are proportional to that.
/// </param>
/// <param name="Range">The most blocks that a wave travels before it has fallen by the factor e.</param>
internal readonly record struct Waves(double Channels, double Range)
{
    /// <summary>From the stable eigenvalues at successive points of the circle, this angle apart.</summary>
    public static Waves Of(IReadOnlyList<Complex[]> modes, double step, bool isDiscrete)
    {
        // The eigenvalues of a Hamiltonian pencil come in pairs, and both of each have been reflected to the stable side.
        const int Copies = 2;
        Complex[][] rates =
            [.. modes.Select(at => at.Select(mode => isDiscrete ? Rate(mode) : mode).OrderBy(rate => rate.Imaginary).ToArray())];
        (double channels, double range) = (0, 0);
        foreach ((Complex[] before, Complex[] after) in rates.Zip(rates.Skip(1)))
        {
            foreach ((Complex from, Complex to) in before.Zip(after))
            {
                double change = 2 * Math.Abs(to.Imaginary - from.Imaginary) / -(from.Real + to.Real);
                (channels, range) = (channels + change, Math.Max(range, change / step));
            }
        }
        return new(channels / Copies * Math.Tau / (step * Math.Max(modes.Count - 1, 1)), range);

        static Complex Rate(Complex mode) => (mode - 1) / (mode + 1);
    }
}
