using static QTFast.Tests.Oracles.Samples;

namespace QTFast.Tests.Oracles;

/// <summary>The oracle itself: it must see what other tests rely on it to see.</summary>
[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class RowsTests<T> where T : unmanaged, INumberBase<T>
{
    [Test]
    public void One_wrong_entry_is_seen_in_any_row([Values(0, 7, 8, 333, 998, 999)] int row)
    {
        QtMatrix<T> a = new Random(1).Qt<T>(40, 30, 1000, 200, 3);
        Assert.That(Rows.Norm<T>((1, [a]), (-1, [a]), (1, [Entry<T>(row, 5, 1e-9)])), Is.EqualTo(1e-9).Within(1e-14));
    }

    [Test]
    public void The_norm_of_a_product_is_that_of_dense_sections([Values(0, 9)] int limit)
    {
        const int Height = 60, Width = 80;
        var random = new Random(2);
        QtMatrix<T> a = random.Qt<T>(3, 2, 11, 7, 2, limit), b = random.Qt<T>(4, 6, 5, 13, 3);
        T[,] left = a.Section(Height, Width), right = b.Section(Width, Width);
        double norm = Enumerable.Range(0, Height).Max(i => Enumerable.Range(0, Width).Sum(j => Modulus(i, j)));
        Assert.That(Rows.Norm<T>((1, [a, b])), Is.EqualTo(norm).Within(1e-14));

        double Modulus(int i, int j) =>
            Complex.CreateChecked(Enumerable.Range(0, Width).Aggregate(T.Zero, (sum, k) => sum + left[i, k] * right[k, j]))
                .Magnitude;
    }
}
