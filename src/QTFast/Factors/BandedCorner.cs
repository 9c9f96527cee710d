namespace QTFast.Factors;

/// <summary>
/// A corner whose entries lie near its diagonal, as those of a potential do. Its rank is as high as its order, but it can be
/// eliminated in time linear in that.
/// </summary>
internal sealed class BandedCorner<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The columns that are formed at a time.</summary>
    private const int Panel = 32;

    /// <summary>
    /// Forming the entries of a corner with more rows than this for each term would cost more than it could save.
    /// </summary>
    private const int MostRowsPerRank = 100;

    /// <summary>For each column, its entries from the first to the last that matter.</summary>
    private readonly List<(int First, Mat<T> Entries)> _columns = [];
    private bool _isTransposed;

    /// <summary>The distance from the diagonal beyond which all entries are zero.</summary>
    public int Bandwidth { get; private set; }

    /// <summary>The largest sum of moduli that a column has lost.</summary>
    public double Dropped { get; private set; }

    public T this[int i, int j]
    {
        get
        {
            (i, j) = _isTransposed ? (j, i) : (i, j);
            if (j >= _columns.Count)
                return T.Zero;
            (int first, Mat<T> entries) = _columns[j];
            return (uint)(i - first) < (uint)entries.Rows ? entries[i - first, 0] : T.Zero;
        }
    }

    /// <summary>The band of U Vᵀ; null if it is wider than <paramref name="widest"/>.</summary>
    /// <param name="engine">The engine.</param>
    /// <param name="x">The corner.</param>
    /// <param name="widest">The largest bandwidth that is of use.</param>
    /// <param name="budget">The sum of moduli that each column may lose, beside its own rounding errors.</param>
    /// <param name="into">Takes the entries.</param>
    public static BandedCorner<T>? Of(Engine engine, in LowRank<T> x, int widest, double budget, Workspace into)
    {
        if (x.Support > (long)MostRowsPerRank * x.Rank)
            return null;

        // The identity that stands beside a dense corner is on its shorter side, and is cheapest to apply as V.
        var band = new BandedCorner<T> { _isTransposed = x.U.Rows < x.V.Rows };
        LowRank<T> tall = band._isTransposed ? x.Transposed : x;
        using var scratch = Workspace.Open();
        Mat<T> panel = scratch.Matrix<T>(tall.U.Rows, Panel);
        for (int first = 0; first < tall.V.Rows; first += Panel)
        {
            engine.ThrowIfCancelled();
            int count = Math.Min(Panel, tall.V.Rows - first);
            panel.Span.Clear();
            OuterProducts<T>.Add(engine, tall.U, tall.V.SliceRows(first, count), panel.SliceColumns(0, count));
            for (int j = 0; j < count; j++)
                band.Append(panel.Column(j), budget, into);
            if (band.Bandwidth > widest)
                return null;
        }
        return band;
    }

    /// <summary>‖X − Xᴴ‖ and ‖X + Xᴴ‖ for the band X, and the second without the diagonal.</summary>
    public (double Skew, double Hermitian, double OffDiagonal) NormsOfParts()
    {
        (double skew, double hermitian, double offDiagonal) = (0, 0, 0);
        for (int i = 0; i < _columns.Count + Bandwidth; i++)
        {
            (double differences, double sums) = (0, 0);
            for (int j = Math.Max(i - Bandwidth, 0); j <= i + Bandwidth; j++)
            {
                (T entry, T opposite) = (this[i, j], Scalar.Conjugate(this[j, i]));
                differences += Scalar.Abs(entry - opposite);
                sums += i == j ? 0 : Scalar.Abs(entry + opposite);
            }
            skew = Math.Max(skew, differences);
            hermitian = Math.Max(hermitian, sums + 2 * Math.Abs(Scalar.Real(this[i, i])));
            offDiagonal = Math.Max(offDiagonal, sums);
        }
        return (skew, hermitian, offDiagonal);
    }

    private void Append(ReadOnlySpan<T> column, double budget, Workspace into)
    {
        int j = _columns.Count;
        int start = Math.Max(j - Bandwidth, 0), end = Math.Min(j + Bandwidth + 1, column.Length);
        budget += 4 * Scalar.Epsilon * Vectors<T>.Measure(column[start..end]).Sum;
        double lost = Vectors<T>.Measure(column[..start]).Sum + Vectors<T>.Measure(column[end..]).Sum;
        if (lost > budget)
        {
            (start, end, lost) = (0, column.Length, 0);
            while (start < j && lost + Scalar.Abs(column[start]) <= budget / 2)
                lost += Scalar.Abs(column[start++]);
            while (end > j + 1 && lost + Scalar.Abs(column[end - 1]) <= budget)
                lost += Scalar.Abs(column[--end]);
            Bandwidth = Math.Max(Bandwidth, Math.Max(j - start, end - 1 - j));
        }
        Dropped = Math.Max(Dropped, lost);
        _columns.Add((start, into.Copy(column[start..end])));
    }
}
