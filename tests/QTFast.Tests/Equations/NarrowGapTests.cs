using QTFast.Tests.Oracles;
using static QTFast.Tests.Oracles.Samples;

namespace QTFast.Tests.Equations;

/// <summary>Sweeps of the gap between the spectra, over which the work must grow smoothly.</summary>
public sealed class NarrowGapTests
{
    private static readonly double[] s_gaps = [1e-2, 1e-3, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 2e-7];

    /// <summary>A second pass would show as steps beyond Zolotarev's bound, and as a rank above the number of steps.</summary>
    [Test]
    public void One_pass_meets_the_tolerance([ValueSource(nameof(s_gaps))] double gap, [Values] bool isWide)
    {
        QtMatrix<double> a = Band<double>(-1, 2 + gap, -1), b = Band<double>(-1, 2 + 3 * gap, -1);
        double[] bell = [.. Enumerable.Range(0, (int)(20 / Math.Sqrt(gap))).Select(k => Math.Exp(-gap * k * k / 10))];
        QtMatrix<double> c = isWide
            ? QtMatrix.Toeplitz(bell, bell) + QtMatrix.Hankel(bell)
            : QtMatrix.Toeplitz([1, 0.3, -0.2], [1, -0.5]) + 0.1 * new Random(1).Qt<double>(0, 0, 5, 5, 2).Correction;
        Solution<double> solution = Sylvester.Solve(a, b, c);
        double steps = Math.Log(16 / gap) * Math.Log(4 / 1e-14) / (Math.PI * Math.PI);
        Assert.That(solution.Residual, Is.LessThanOrEqualTo(5e-13));
        Assert.That(solution.Iterations, Is.LessThanOrEqualTo(steps));
        Assert.That(solution.X.Rank, Is.LessThanOrEqualTo(steps));
        if (gap >= 1e-3)
            Assert.That(Rows.Sylvester(a, b, c, solution.X), Is.LessThanOrEqualTo(1e-12));
    }
}
