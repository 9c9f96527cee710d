using QTFast.Equations.Geometry;

namespace QTFast.Equations.Quadratics;

/// <summary>
/// Generators of Markov chains on 0, 1, 2, …, as QT matrices: rates off the diagonal, and rows that sum to zero.
/// </summary>
internal static class Generator
{
    /// <summary>
    /// Drifts and row sums this small, relative to the rates, are taken for zero: data is often typed to 15 digits.
    /// </summary>
    public const double Negligible = 1e-13;

    /// <summary>1 e₀ᵀ.</summary>
    public static Qt<T> ToFirstState<T>() where T : unmanaged, INumberBase<T> =>
        new(default, default, Qt<T>.Identity.Symbol.Entries);

    /// <summary>a′(1): the mean step to the right, far from the corner.</summary>
    public static double Drift(in Symbol<double> a) => a.WithSlopeAt(1).Slope.Real;

    /// <summary>An entry below <paramref name="floor"/>, off the diagonal if so asked; null if there is none.</summary>
    public static (long Row, long Column)? FindNegative(Engine engine, in Qt<double> a, bool offDiagonal, double floor)
    {
        const int Batch = 64;
        using var scratch = Workspace.Open();
        long far = (long)a.RowReach + a.ColumnReach;
        for (int k = -a.Symbol.Lower; k <= a.Symbol.Upper; k++)
        {
            if (a.Symbol[k] < floor && !(offDiagonal && k == 0))
                return (far + a.Symbol.Lower, far + a.Symbol.Lower + k);
        }
        int column = Array.FindIndex(a.Limit.Vector.ToArray(), entry => entry < floor);
        if (column >= 0)
            return (far, column);

        Mat<double> corner = scratch.Matrix<double>(Math.Min(Batch, a.Correction.U.Rows), a.Correction.V.Rows);
        for (int first = 0; first < a.Correction.U.Rows; first += Batch)
        {
            engine.ThrowIfCancelled();
            a.CopySection(engine, first, 0, corner);
            for (int j = 0; j < corner.Columns; j++)
            {
                ReadOnlySpan<double> entries = corner.Column(j);
                for (int i = 0; i < entries.Length; i++)
                {
                    if (entries[i] < floor && !(offDiagonal && first + i == j))
                        return (first + i, j);
                }
            }
        }
        return null;
    }

    /// <summary>The sums along the rows of some blocks side by side; the last entry holds for all later rows.</summary>
    public static Mat<double> RowSums(Engine engine, ReadOnlySpan<Qt<double>> blocks, Workspace into)
    {
        Mat<double> sums = default;
        double far = 0;
        foreach (Qt<double> block in blocks)
        {
            sums = MatOps.Combine(1, sums, 1, block.RowSumExcess(engine, into), into);
            far += block.FarRowSum;
        }
        Mat<double> all = into.Zeros<double>(sums.Rows + 1, 1);
        all.Vector.Fill(far);
        Vectors<double>.AddScaled(1, sums.Vector, all.Vector[..sums.Rows]);
        return all;
    }

    /// <summary>The probabilities π with π Q = 0, for a positive recurrent chain with one closed class.</summary>
    /// <remarks>
    /// They solve π (Q + 1 e₀ᵀ) = e₀ᵀ. Without a limit row, Q's symbol vanishes at 1, and no such matrix is invertible; summing
    /// each row from the right divides that zero out, and leaves the same π.
    /// </remarks>
    public static Result<Mat<double>> InvariantMeasure(Engine engine, in Qt<double> q, double tolerance, Workspace into)
    {
        using var scratch = Workspace.Open();
        Qt<double> m = q.HasLimit ? q : SummedFromTheRight(q, scratch);
        double size = m.NormEstimate(engine);
        m = SumOfProducts<Qt<double>, double>.Combine(engine, 1 / size, m, -1, ToFirstState<double>(), 0, scratch);
        LinearForm<Qt<double>, double> form = new(engine, Coupling.RightSided, default, m);
        Result<InfiniteSolver<double>> solver = InfiniteSolver<double>.Create(engine, form, Strategy.Checked, scratch);
        Mat<double> one = Qt<double>.Identity.Symbol.Entries;
        Attempt<Qt<double>> x =
            solver.Failure ?? solver.Value.Solve(engine, new(default, new(one, one)), tolerance, engine.NewLog(), scratch);
        if (!x.HasValue)
            return x.Failure!;
        Mat<double> row = scratch.Matrix<double>(1, x.Value.ColumnReach);
        x.Value.CopySection(engine, 0, 0, row);
        return row.Transposed(into);
    }

    private static Qt<double> SummedFromTheRight(in Qt<double> q, Workspace into)
    {
        Qt<double> m = q.Copy(into);
        Span<double> a = m.Symbol.Coefficients;
        if (!a.IsEmpty)
        {
            // Below the diagonal, the sum from the right is minus that from the left, which does not cancel.
            SumFromTheRight(a[(q.Symbol.Lower + 1)..]);
            double before = 0;
            for (int k = 0; k <= q.Symbol.Lower; k++)
                (a[k], before) = (-before, before + a[k]);
        }
        for (int k = 0; k < m.Correction.Rank; k++)
            SumFromTheRight(m.Correction.V.Column(k));
        return m with { Symbol = m.Symbol.Trimmed(new TailBound(0)) };
    }

    private static void SumFromTheRight(Span<double> x)
    {
        for (int k = x.Length - 2; k >= 0; k--)
            x[k] += x[k + 1];
    }
}
