using QTFast.Kernels;

namespace QTFast.Tests.Oracles;

/// <summary>
/// Norms of sums of products of QT matrices, from their definition: a row is multiplied through each product in plain loops over
/// the public parts. It shares no code with the library.
/// </summary>
internal static class Rows
{
    /// <summary>The multiplications spent on a norm. Past this only some rows are summed, which gives a lower bound.</summary>
    private const double Effort = 3e6;

    public static double Norm<T>(QtMatrix<T> a) where T : unmanaged, INumberBase<T> => Norm<T>((1, [a]));

    public static double Distance<T>(QtMatrix<T> a, QtMatrix<T> b) where T : unmanaged, INumberBase<T> =>
        Norm<T>((1, [a]), (-1, [b]));

    public static double Sylvester<T>(QtMatrix<T> a, QtMatrix<T> b, QtMatrix<T> c, QtMatrix<T> x)
        where T : unmanaged, INumberBase<T> =>
        Ratio(Norm<T>((1, [a, x]), (1, [x, b]), (1, [c])), (Norm(a) + Norm(b)) * Norm(x) + Norm(c));

    public static double Stein<T>(QtMatrix<T> m, QtMatrix<T> n, QtMatrix<T> c, QtMatrix<T> x)
        where T : unmanaged, INumberBase<T> =>
        Ratio(Norm<T>((1, [m, x, n]), (1, [x]), (1, [c])), Norm(m) * Norm(x) * Norm(n) + Norm(x) + Norm(c));

    public static double Quadratic<T>(QtMatrix<T> down, QtMatrix<T> local, QtMatrix<T> up, QtMatrix<T> x)
        where T : unmanaged, INumberBase<T> =>
        Ratio(Norm<T>((1, [down]), (1, [local, x]), (1, [up, x, x])), Norm(down) + (Norm(local) + Norm(up) * Norm(x)) * Norm(x));

    /// <summary>‖A B − P‖ over ‖A‖ ‖B‖ + ‖P‖.</summary>
    public static double Product<T>(QtMatrix<T> a, QtMatrix<T> b, QtMatrix<T> p) where T : unmanaged, INumberBase<T> =>
        Ratio(Norm<T>((1, [a, b]), (-1, [p])), Norm(a) * Norm(b) + Norm(p));

    public static double Norm<T>(params (double Weight, QtMatrix<T>[] Factors)[] terms) where T : unmanaged, INumberBase<T>
    {
        // From this row on, the band has passed every corner and limit row, and all rows have the same sum.
        int far = terms.Max(term =>
            term.Factors.Sum(a => a.LowerBandwidth + Math.Max(a.U.Rows, Math.Max(a.V.Rows, a.Limit.Length))));
        double perRow = terms.Sum(term => term.Factors.Sum(a =>
            (double)(a.Coefficients.Length + a.V.Rows) * (a.Rank + 1 + term.Factors.Min(f => f.Coefficients.Length))));
        int count = (int)Math.Clamp(Effort / perRow, 12, far + 1 + 12);
        IEnumerable<int> rows = count > far ? Enumerable.Range(0, far + 1)
            : Enumerable.Range(0, count).Select(k => (int)(far * Math.Pow(k / (count - 1.0), 2.5))).Concat([1, 2]).Distinct();
        return rows.Max(i =>
        {
            T[][] parts = [.. terms.Select(term => term.Factors.Aggregate(Unit<T>(i, term.Weight), Times))];
            return Enumerable.Range(0, parts.Max(part => part.Length))
                .Sum(j => Scalar.Abs(parts.Aggregate(T.Zero, (sum, part) => j < part.Length ? sum + part[j] : sum)));
        });
    }

    /// <summary>The sum of the entries of row <paramref name="i"/>.</summary>
    public static T Sum<T>(QtMatrix<T> a, int i) where T : unmanaged, INumberBase<T> =>
        Times(Unit<T>(i, 1), a).Aggregate((x, y) => x + y);

    private static double Ratio(double residual, double scale) => residual == 0 ? 0 : residual / scale;

    private static T[] Unit<T>(int i, double weight) where T : unmanaged
    {
        var row = new T[i + 1];
        row[i] = Scalar.From<T>(weight);
        return row;
    }

    private static T[] Times<T>(T[] row, QtMatrix<T> a) where T : unmanaged, INumberBase<T>
    {
        var result = new T[Math.Max(row.Length + a.UpperBandwidth, Math.Max(a.V.Rows, a.Limit.Length))];
        ReadOnlySpan<T> symbol = a.Coefficients;
        T total = T.Zero;
        for (int i = 0; i < row.Length; i++)
        {
            total += row[i];
            int first = T.IsZero(row[i]) ? symbol.Length : Math.Max(a.LowerBandwidth - i, 0);
            for (int k = first, j = i + k - a.LowerBandwidth; k < symbol.Length; k++, j++)
                result[j] += row[i] * symbol[k];
        }
        for (int k = 0; k < a.Rank; k++)
        {
            ReadOnlySpan<T> u = a.U.Column(k), v = a.V.Column(k);
            T weight = T.Zero;
            for (int i = 0; i < Math.Min(row.Length, u.Length); i++)
                weight += row[i] * u[i];
            for (int j = 0; j < v.Length; j++)
                result[j] += weight * v[j];
        }
        for (int j = 0; j < a.Limit.Length; j++)
            result[j] += total * a.Limit[j];
        return result;
    }
}
