using QTFast.Kernels;
using QTFast.Spectra;

namespace QTFast.Tests.Spectra;

/// <summary>Matrices whose eigenvalues are known, and checks of eigenpairs against the entries of a matrix.</summary>
internal static class Eigenpairs
{
    /// <summary>The non-normal example of cqt-toolbox's manual, with another correction if one is given.</summary>
    public static QtMatrix<double> NonNormal(double[,]? corner = null) =>
        QtMatrix.Toeplitz([0, 1, -2, 1], [0, 1, 1, 0, -1, 0, 0, 1])
            .WithCorrection(corner ?? Corner(3, 10, (i, j) => j == i + 7 ? 8.0 - 16 * (i % 2) : 0));

    public static T[,] Corner<T>(int rows, int columns, Func<int, int, T> entry)
    {
        var corner = new T[rows, columns];
        for (int i = 0; i < rows * columns; i++)
            corner[i / columns, i % columns] = entry(i / columns, i % columns);
        return corner;
    }

    public static int WindingNumber(IReadOnlyList<Complex> polygon, Complex z) =>
        (int)Math.Round(polygon.Select((w, k) => ((polygon[(k + 1) % polygon.Count] - z) / (w - z)).Phase).Sum() / Math.Tau);

    /// <summary>The direct sum of a finite block and T(a). Its eigenvalues are those of the block, wherever they lie.</summary>
    public static QtMatrix<T> Planted<T>(QtMatrix<T> toeplitz, T[,] block) where T : unmanaged, INumberBase<T>
    {
        int k = block.GetLength(0);
        return toeplitz.WithCorrection(Corner(k + toeplitz.LowerBandwidth, k + toeplitz.UpperBandwidth,
            (i, j) => (i < k && j < k ? block[i, j] : T.Zero) - (i < k || j < k ? toeplitz[i, j] : T.Zero)));
    }

    /// <summary>
    /// Asserts that the values are these, in any order and with their multiplicities, and that the vectors belong to them.
    /// </summary>
    public static void AreExactly<T>(QtMatrix<T> a, IReadOnlyList<Eigenvalue> found, IEnumerable<Complex> expected,
        double within = 1e-12)
        where T : unmanaged, INumberBase<T>
    {
        List<Complex> left = [.. found.SelectMany(e => Enumerable.Repeat(e.Value, e.Multiplicity))];
        Assert.That(left, Has.Count.EqualTo(expected.Count()));
        foreach (Complex value in expected)
        {
            Complex nearest = left.MinBy(z => (z - value).Magnitude);
            Assert.That((nearest - value).Magnitude, Is.LessThanOrEqualTo(within), $"{value}");
            left.Remove(nearest);
        }
        Hold(a, found);
    }

    /// <summary>Asserts A x = λ x over the corner and well beyond it, from a dense section.</summary>
    public static void Hold<T>(QtMatrix<T> a, IEnumerable<Eigenvalue> eigenvalues) where T : unmanaged, INumberBase<T>
    {
        int rows = Math.Max(Math.Max(a.U.Rows, a.V.Rows), Math.Max(a.LowerBandwidth, a.Limit.Length)) + 100,
            columns = rows + a.UpperBandwidth;
        T[,] section = a.Section(rows, columns);
        double norm = a.InfinityNorm();
        foreach (Eigenvalue e in eigenvalues)
        {
            Assert.That(e.Residual, Is.LessThanOrEqualTo(a.Context.Tolerance));
            for (int k = 0; k < e.GeometricMultiplicity; k++)
            {
                Complex[] x = e.Vector(columns, k);
                double worst = 0;
                for (int i = 0; i < rows; i++)
                {
                    Complex sum = -e.Value * x[i];
                    for (int j = 0; j < columns; j++)
                        sum += Scalar.ToComplex(section[i, j]) * x[j];
                    worst = Math.Max(worst, sum.Magnitude);
                }
                Assert.That(worst / norm / x.Max(z => z.Magnitude), Is.LessThanOrEqualTo(2 * e.Residual + 1e-14),
                    $"residual of {e}");
            }
        }
    }
}
