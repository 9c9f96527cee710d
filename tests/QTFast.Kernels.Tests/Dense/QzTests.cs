using QTFast.Kernels.Dense;
using QTFast.Kernels.Memory;

namespace QTFast.Kernels.Tests.Dense;

public sealed class QzTests
{
    /// <summary>
    /// With A Z = Q S and B Z = Q T, the two products have the inner products of the triangular matrices. That holds for a
    /// unitary Q alone, so it need not be known.
    /// </summary>
    [Test]
    public void The_triangular_pencil_is_equivalent_before_and_after_reordering(
        [Values(1, 2, 3, 4, 5, 8, 9, 33)] int n, [Values(1, 1e-13, 0)] double lastColumn)
    {
        using var scratch = Workspace.Open();
        var random = new Random(n);
        int rows = Matrices<Complex>.PaddedRows(n);
        Mat<Complex> given = scratch.Zeros<Complex>(rows, 2 * n), z = scratch.Zeros<Complex>(rows, n);
        for (int j = 0; j < 2 * n; j++)
        {
            for (int i = 0; i < n; i++)
                given[i, j] = (j == 2 * n - 1 && n > 1 ? lastColumn : 1) * new Complex(
                    random.NextDouble() - 0.5, random.NextDouble() - 0.5);
        }
        Mat<Complex> both = scratch.Copy<Complex>(given), s = both.SliceColumns(0, n), t = both.SliceColumns(n, n);
        Matrices<Complex>.FillDiagonal(z.Top(n), 1);
        Assert.That(QzIteration.Factor(s, t, z, default));
        AssertEquivalent();

        (Complex alpha, Complex beta) = (s[n - 1, n - 1], t[n - 1, n - 1]);
        QzIteration.MoveUp(s, t, z, n - 1, 0);
        AssertEquivalent();
        Assert.That(Complex.Abs(alpha * t[0, 0] - beta * s[0, 0]), Is.LessThan(1e-12));

        void AssertEquivalent()
        {
            Assert.That(Matrices<Complex>.IsZeroBelow(s.Top(n), 0) && Matrices<Complex>.IsZeroBelow(t.Top(n), 0));
            Complex[][] products = [.. Enumerable.Range(0, 2 * n).Select(Product)];
            double worst = 0;
            for (int j = 0; j < 4 * n * n; j++)
            {
                (int left, int right) = Math.DivRem(j, 2 * n);
                Complex difference = Sum(i => Complex.Conjugate(products[left][i]) * products[right][i])
                    - Sum(i => Complex.Conjugate(both[i, left]) * both[i, right]);
                worst = Math.Max(worst, difference.Magnitude);
            }
            Assert.That(worst, Is.LessThan(1e-14 * n));
        }

        Complex[] Product(int j) => [.. Enumerable.Range(0, n).Select(i => Sum(k => given[i, j / n * n + k] * z[k, j % n]))];

        Complex Sum(Func<int, Complex> term) => Enumerable.Range(0, n).Select(term).Aggregate(Complex.Add);
    }
}
