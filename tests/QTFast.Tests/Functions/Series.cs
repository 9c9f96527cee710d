using QTFast.Kernels;

namespace QTFast.Tests.Functions;

/// <summary>Functions of a matrix from their definitions, in plain loops over dense sections.</summary>
internal static class Series
{
    public static double[] Exp(int terms) => Coefficients(terms, 1, k => 1.0 / k);

    /// <summary>√(1 + x).</summary>
    public static double[] Sqrt(int terms) => Coefficients(terms, 1, k => (1.5 - k) / k);

    /// <summary>log(1 + x).</summary>
    public static double[] Log(int terms) =>
        [.. Enumerable.Range(0, terms).Select(k => k == 0 ? 0 : (k % 2 == 1 ? 1.0 : -1.0) / k)];

    /// <summary>
    /// The largest distance between some rows of X and of Σ c[k] Bᵏ, in a section too large for them to reach its edge.
    /// </summary>
    public static double Distance<T>(QtMatrix<T> x, QtMatrix<T> b, double[] c) where T : unmanaged, INumberBase<T>
    {
        int[] rows = [0, 1, 4, 11, 45];
        int size = rows[^1] + Math.Max(b.V.Rows, b.Limit.Length) + c.Length * b.UpperBandwidth + 1;
        T[,] section = b.Section(size, size);
        return rows.Max(i =>
        {
            var sum = new T[size];
            for (int k = c.Length - 1; k >= 0; k--)
            {
                var next = new T[size];
                for (int p = 0; p < size; p++)
                {
                    for (int q = 0; q < size && !T.IsZero(sum[p]); q++)
                        next[q] += sum[p] * section[p, q];
                }
                next[i] += Scalar.From<T>(c[k]);
                sum = next;
            }
            return Enumerable.Range(0, size).Sum(j => Scalar.Abs(sum[j] - x[i, j]));
        });
    }

    /// <summary>
    /// The largest error in some entries of f(A), where A is the second difference with a Dirichlet (−1) or Neumann (+1) edge. By
    /// the method of images, f(A)[i, j] is g[i − j] − g[i + j + 2] or g[i − j] + g[i + j + 1], with the Fourier coefficients g of
    /// f(2 − 2 cos θ).
    /// </summary>
    public static double ImageError<T>(QtMatrix<T> x, Func<double, Complex> f, int edge) where T : unmanaged, INumberBase<T>
    {
        const int Points = 1 << 12;
        Complex[] values = [.. Enumerable.Range(0, Points).Select(k => f(4 * Math.Pow(double.SinPi((double)k / Points), 2)))];
        int[] indices = [0, 3, 40, 300];
        return indices.SelectMany(i => indices.Select(j =>
            (Scalar.ToComplex(x[i, j]) - G(i - j) - edge * G(i + j + (edge < 0 ? 2 : 1))).Magnitude)).Max();

        Complex G(int n) => values.Select((value, k) => value * double.CosPi(2.0 * n * k / Points)).Chunk(128)
            .Aggregate(Complex.Zero, (sum, part) => sum + part.Aggregate(Complex.Add)) / Points;
    }

    /// <summary>exp(−x) Iₖ(x) for k below <paramref name="count"/>, by Miller's backward recurrence.</summary>
    public static double[] ScaledBessel(double x, int count)
    {
        var bessel = new double[count + 40 + (int)(12 * Math.Sqrt(x))];
        bessel[^2] = 1e-300;
        for (int k = bessel.Length - 2; k > 0; k--)
            bessel[k - 1] = bessel[k + 1] + 2 * k / x * bessel[k];
        double total = 2 * bessel.Sum() - bessel[0];
        return [.. bessel.Take(count).Select(value => value / total)];
    }

    private static double[] Coefficients(int terms, double first, Func<int, double> ratio)
    {
        var c = new double[terms];
        c[0] = first;
        for (int k = 1; k < terms; k++)
            c[k] = c[k - 1] * ratio(k);
        return c;
    }
}
