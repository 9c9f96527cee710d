namespace QTFast.Perf.Oracles;

/// <summary>
/// Estimates the ∞-norm of an infinite operator, from below, by its gain on vectors of signs: random ones, square waves and short
/// steps. Two go at a time, as the real and imaginary parts of one vector.
/// </summary>
/// <param name="reach">An index past the band, correction and limit row of each matrix in the operator.</param>
internal sealed class Probes(int reach)
{
    private readonly Complex[][] _vectors = Make(reach);

    /// <summary>The size of section with which a product of three matrices is exact in the rows that are read.</summary>
    public int Size => 6 * reach;

    public double Gain(Func<Complex[], Complex[]> apply) =>
        _vectors.Aggregate(0.0, (gain, x) => Math.Max(gain, Plain.Size(apply(x).AsSpan(0, 3 * reach))));

    private static Complex[][] Make(int reach)
    {
        var random = new Random(0);
        Func<int, double> signs = _ => 2 * random.Next(2) - 1;
        return
        [
            Pair(signs, signs), Pair(signs, signs), Pair(Wave(0), Wave(1)), Pair(Wave(0.5), Wave(1.0 / reach)),
            Pair(Step(1), Step(2 + reach / 8)),
        ];

        static Func<int, double> Wave(double frequency) => i => double.CosPi(frequency * i) < 0 ? -1 : 1;

        static Func<int, double> Step(int length) => i => i < length ? 1 : 0;

        Complex[] Pair(Func<int, double> re, Func<int, double> im) =>
            [.. Enumerable.Range(0, 6 * reach).Select(i => i < 3 * reach ? new Complex(re(i), im(i)) : 0)];
    }
}
