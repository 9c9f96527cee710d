namespace QTFast.Finite;

/// <summary>The ∞-norm of a finite matrix: the largest sum of moduli along a row.</summary>
internal static class FiniteRowSums
{
    /// <summary>The entries that may be formed to sharpen a bound that is already good enough.</summary>
    private const double Affordable = 1 << 16;

    /// <summary>The most rows in a group, and the most entries unless one row has more.</summary>
    private const int GroupRows = 16, GroupEntries = 1 << 20;

    /// <summary>The norm, or a bound on it if one that is under <paramref name="enough"/> comes much cheaper.</summary>
    /// <remarks>Groups of rows are summed in falling order of a bound, until none that is left can be larger.</remarks>
    public static double Norm<T>(Engine engine, in FiniteQt<T> a, double enough) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        var rows = new Rows<T>(a, scratch);
        double norm = rows.LargestPlain(), work = 0;
        int size = Math.Clamp(GroupEntries / (1 + a.Top.V.Rows + a.Bottom.V.Rows), 1, GroupRows);
        foreach ((long first, int count, double bound) in rows.Groups(size).OrderByDescending(group => group.Bound))
        {
            engine.ThrowIfCancelled();
            if (bound <= norm * (1 + 4 * Scalar.Epsilon))
                break;
            if (work > Affordable && bound <= enough)
                return bound;
            norm = Math.Max(norm, rows.Largest(engine, first, count));
            work += (double)count * (a.Top.V.Rows + a.Bottom.V.Rows);
        }
        return norm;
    }

    /// <summary>
    /// A lower bound from a few likely rows, which is usually the norm itself. Errors are allotted relative to it.
    /// </summary>
    public static double Estimate<T>(Engine engine, in FiniteQt<T> a) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        var rows = new Rows<T>(a, scratch);
        double norm = rows.LargestPlain();
        if (a.Top.Rank + a.Bottom.Rank == 0)
            return norm;
        ReadOnlySpan<long> likely = [0, a.Rows / 2, a.Rows - 1, Peak(a.TopPatch), Peak(a.BottomPatch)];
        for (int k = 0; k < likely.Length; k++)
            norm = likely[..k].Contains(likely[k]) ? norm : Math.Max(norm, rows.Largest(engine, likely[k], 1));
        // The likely rows may all be zero by chance.
        const double Implausible = 1.0 / 1024;
        return norm > Implausible * (a.Top.NormBound + a.Bottom.NormBound) ? norm : a.Norm(engine);

        static long Peak(in Patch<T> corner) =>
            corner.IsEmpty ? 0 : corner.U.Start + MatOps.IndexOfLargest<T>(corner.U.Entries.Column(0));
    }

    private sealed class Rows<T> where T : unmanaged, INumberBase<T>
    {
        private readonly FiniteQt<T> _a, _transposed;

        /// <summary>Entry k is the sum of the moduli of the first k coefficients.</summary>
        private readonly Mat<double> _totals;

        public Rows(in FiniteQt<T> a, Workspace owner)
        {
            _a = a.Clipped;
            _transposed = _a.Transposed(owner);
            ReadOnlySpan<T> coefficients = _a.Symbol.Coefficients;
            _totals = owner.Matrix<double>(coefficients.Length + 1, 1);
            Span<double> totals = _totals.Vector;
            totals[0] = 0;
            for (int k = 0; k < coefficients.Length; k++)
                totals[k + 1] = totals[k] + Scalar.Abs(coefficients[k]);
        }

        /// <summary>
        /// The largest sum among the rows between the corners. Once the band has come in whole, they can only fall.
        /// </summary>
        public double LargestPlain()
        {
            long first = _a.Top.U.Rows, end = _a.Rows - _a.Bottom.U.Rows;
            double largest = 0;
            for (long i = first; i < end && i <= Math.Max(first, _a.Symbol.Lower); i++)
                largest = Math.Max(largest, Band(i, 0, _a.Columns));
            return largest;
        }

        /// <summary>The rows of the corners, a few at a time, with a bound on their sums.</summary>
        public List<(long First, int Count, double Bound)> Groups(int size)
        {
            using var scratch = Workspace.Open();
            Strip<double> top = Bounds(_a.TopPatch, scratch), bottom = Bounds(_a.BottomPatch, scratch);
            List<(long, int, double)> groups = [];
            ReadOnlySpan<(long, long)> stretches = [(0, top.End), (Math.Max(top.End, bottom.Start), _a.Rows)];
            foreach ((long start, long end) in stretches)
            {
                for (long first = start; first < end; first += size)
                {
                    int count = (int)Math.Min(size, end - first);
                    double bound = 0;
                    for (long i = first; i < first + count; i++)
                        bound = Math.Max(bound, Band(i, 0, _a.Columns) + At(top, i) + At(bottom, i));
                    groups.Add((first, count, bound));
                }
            }
            return groups;

            static double At(in Strip<double> x, long i) => i >= x.Start && i < x.End ? x.Entries[(int)(i - x.Start), 0] : 0;
        }

        /// <summary>
        /// The largest sum among some neighbouring rows. They are formed only in the columns that a corner has.
        /// </summary>
        public double Largest(Engine engine, long first, int count)
        {
            using var scratch = Workspace.Open();
            int head = first < _a.Top.U.Rows ? _a.Top.V.Rows : 0;
            int tail = first + count > _a.BottomPatch.U.Start ? (int)Math.Min(_a.Bottom.V.Rows, _a.Columns - head) : 0;
            Mat<T> formed = scratch.Matrix<T>(head + tail, count);
            _transposed.CopySection(engine, 0, first, formed.Top(head));
            _transposed.CopySection(engine, _a.Columns - tail, first, formed.SliceRows(head, tail));
            double largest = 0;
            for (int i = 0; i < count; i++)
                largest = Math.Max(largest, formed.Measure(i).Sum + Band(first + i, head, _a.Columns - tail));
            return largest;
        }

        private static Strip<double> Bounds(in Patch<T> corner, Workspace into)
        {
            Mat<T> u = corner.U.Entries;
            Mat<double> bounds = into.Zeros<double>(u.Rows, 1);
            Span<double> sums = bounds.Vector;
            for (int k = 0; k < u.Columns; k++)
            {
                double weight = corner.V.Entries.Measure(k).Sum;
                ReadOnlySpan<T> column = u.Column(k);
                for (int i = 0; i < column.Length; i++)
                    sums[i] += weight * Scalar.Abs(column[i]);
            }
            return new(bounds, corner.U.Start);
        }

        /// <summary>The sum along row i of the Toeplitz part, over some of its columns.</summary>
        private double Band(long i, long start, long end)
        {
            Symbol<T> a = _a.Symbol;
            return _totals[(int)Math.Clamp(end - i + a.Lower, 0, a.Length), 0]
                - _totals[(int)Math.Clamp(start - i + a.Lower, 0, a.Length), 0];
        }
    }
}
