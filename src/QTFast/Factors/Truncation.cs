namespace QTFast.Factors;

/// <summary>What may be cut from low-rank factors for a given error in the 1- and ∞-norms.</summary>
/// <remarks>
/// Callers pass budgets of an eighth of the tolerance or less. That margin lets these cuts assume a little less than the worst
/// alignment of every error, which would cost rank and rows on all data for the sake of none.
/// </remarks>
internal static class Truncation
{
    /// <summary>The Frobenius norm that may go unseen: a row of n entries sums to as much as √n times its length.</summary>
    public static double FrobeniusCut(double budget, int support) => budget / Math.Max(2, Math.Sqrt(support) / 4);

    /// <summary>A view without the last terms and the last rows that <paramref name="budget"/> allows to go.</summary>
    /// <remarks>The terms must fall in size. <paramref name="noise"/> is their rounding error, in the Frobenius norm.</remarks>
    public static LowRank<T> Trim<T>(in LowRank<T> x, double budget, double noise) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        return Trim(x, x.U.MeasureColumns(scratch).Vector, x.V.MeasureColumns(scratch).Vector, budget, noise);
    }

    /// <summary>The same, for a caller that has measured the columns of both factors. Rows may be cut finer.</summary>
    public static LowRank<T> Trim<T>(
        in LowRank<T> x, ReadOnlySpan<Norms> u, ReadOnlySpan<Norms> v, double budget, double noise, double rowShare = 1)
        where T : unmanaged, INumberBase<T>
    {
        int rank = x.Rank;
        for (double dropped = 0; rank > 0; rank--)
        {
            dropped += Size(u[rank - 1], v[rank - 1]);
            if (!(dropped <= budget / 2))
                break;
        }
        double share = rowShare * budget / 4 / Math.Sqrt(rank);
        LowRank<T> kept = x.Leading(rank);
        return new(kept.U.Top(Rows(kept.U, v, share, noise / 2)), kept.V.Top(Rows(kept.V, u, share, noise / 2)));
    }

    /// <summary>The larger of the 1- and ∞-norms of u vᵀ.</summary>
    public static double Size(in Norms u, in Norms v) => Math.Max(u.Largest * v.Sum, u.Sum * v.Largest);

    private static int Rows<T>(Mat<T> factor, ReadOnlySpan<Norms> partner, double budget, double noise)
        where T : unmanaged, INumberBase<T>
    {
        int rows = 0;
        for (int k = 0; k < factor.Columns && rows < factor.Rows; k++)
        {
            Norms size = partner[k];
            if (size.Largest > 0)
            {
                var tail = new TailBound(budget / size.Largest, noise / size.Euclidean, budget / size.Sum);
                rows = tail.Keep<T>(factor.Column(k), rows);
            }
        }
        return rows;
    }
}
