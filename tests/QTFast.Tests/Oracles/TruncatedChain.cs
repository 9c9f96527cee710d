namespace QTFast.Tests.Oracles;

/// <summary>
/// The stationary law of a chain on a box, by the elimination of Grassmann, Taksar and Heyman on its band. That never subtracts,
/// so even the smallest probabilities have all their digits. A step that would leave the box is not taken.
/// </summary>
internal sealed class TruncatedChain
{
    private readonly double[] _law;
    private readonly int _second, _modes;

    /// <summary>The first length may change by at most <paramref name="jump"/>. Every state must lead to the first.</summary>
    public TruncatedChain(int first, int second, int modes, int jump, Steps steps)
    {
        _second = second;
        _modes = modes;
        int count = first * second * modes, band = (jump + 1) * second * modes;
        double[][] rates = [.. Enumerable.Range(0, count).Select(_ => new double[2 * band + 1])];
        for (int from = 0; from < count; from++)
        {
            foreach ((int i, int j, int mode, double rate) in steps(First(from), Second(from), from % modes))
            {
                if (i >= 0 && j >= 0 && i < first && j < second)
                    rates[from][band + (i * second + j) * modes + mode - from] += rate;
            }
        }
        for (int k = count - 1; k > 0; k--)
        {
            double[] leaving = rates[k][..band];
            double total = leaving.Sum();
            for (int i = Math.Max(k - band, 0); i < k; i++)
            {
                double share = rates[i][band + k - i] /= total;
                for (int j = 0; j < band && share > 0; j++)
                    rates[i][k - i + j] += share * leaving[j];
            }
        }
        _law = new double[count];
        _law[0] = 1;
        for (int k = 1; k < count; k++)
        {
            for (int i = Math.Max(k - band, 0); i < k; i++)
                _law[k] += _law[i] * rates[i][band + k - i];
        }
    }

    public delegate IEnumerable<(int First, int Second, int Mode, double Rate)> Steps(int first, int second, int mode);

    public double Mean(Func<int, int, double> f) => _law.Select((p, k) => p * f(First(k), Second(k))).Sum() / _law.Sum();

    public double Probability(Func<int, int, bool> holds) => Mean((i, j) => holds(i, j) ? 1 : 0);

    private int First(int index) => index / _modes / _second;

    private int Second(int index) => index / _modes % _second;
}
