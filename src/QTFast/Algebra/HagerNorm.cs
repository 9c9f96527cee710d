using QTFast.Kernels.Sketching;

namespace QTFast.Algebra;

/// <summary>
/// The ∞-norm of a sum of products, such as A X + X B + C. The sum is only applied to vectors, with nothing truncated or
/// compressed, so this checks a result independently of the arithmetic that made it.
/// </summary>
internal abstract class HagerNorm<T>(Engine engine, int terms) where T : unmanaged, INumberBase<T>
{
    /// <summary>The work, in rows times columns, up to which every row is summed when an estimate is too close to call.</summary>
    private const long Affordable = 1L << 26;

    /// <summary>Hager's method has settled when a step gains less than this factor.</summary>
    private const double Settled = 1.05;

    /// <summary>As many as LAPACK takes.</summary>
    private const int MostSteps = 5;

    /// <summary>
    /// The share of the bound under which the first probes settle the matter, though they may be a few times too low; and that
    /// under which one climb does, from the worst row found.
    /// </summary>
    private const double FarBelow = 1.0 / 10, WellBelow = 1.0 / 6;

    protected Engine Engine => engine;

    /// <summary>The rows that may differ from all later ones.</summary>
    protected int Rows { get; init; } = 1;

    /// <summary>The rows at the top that are always summed.</summary>
    protected int FirstRows { get; init; } = 1;

    /// <summary>The columns that those rows touch.</summary>
    protected int Columns { get; init; } = 1;

    /// <summary>
    /// The norm, as the sum of the worst row found. Probes point to likely rows, and Hager's method climbs from these to a local
    /// maximum, unless they are far below <paramref name="bound"/>. A result up to half the bound can be taken to meet it. Above
    /// that, every row is summed; if there are too many for that, or the result is only <paramref name="provisional"/>, it is
    /// doubled instead.
    /// </summary>
    public double Estimate(double bound, bool provisional)
    {
        using var scratch = Workspace.Open();
        Mat<T> probes = scratch.Matrix<T>(Columns, 3);
        Weights<T>.Fill(probes.SliceColumns(1, 2), seed: 0);
        probes.Column(0).Fill(T.One);
        double norm = Far();
        for (int step = 0; step < MostSteps; step++)
        {
            // The first step looks at the first rows too.
            Mat<T> images = Apply(probes, transpose: false, scratch);
            int[] rows = new int[images.Columns + (step == 0 ? FirstRows : 0)];
            for (int j = images.Columns; j < rows.Length; j++)
                rows[j] = j - images.Columns;
            for (int j = 0; j < images.Columns; j++)
                rows[j] = MatOps.IndexOfLargest<T>(images.Column(j));
            probes = RowsAt(rows, scratch, out double found, out int worst);
            if (double.IsNaN(found))
                return double.PositiveInfinity;
            bool settled = step > 0 && found <= Settled * norm;
            norm = Math.Max(norm, found);
            if (settled || norm <= FarBelow * bound)
                break;
            if (norm <= WellBelow * bound)
                probes = probes.SliceColumns(worst, 1);
            ToSigns(probes);
        }
        if (norm <= bound / 2 || norm > bound)
            return norm;
        return !provisional && (long)Rows * Columns <= Affordable ? Math.Max(norm, EveryRow()) : 2 * norm;
    }

    /// <summary>The sum along any later row.</summary>
    protected virtual double Far() => 0;

    /// <summary>One term, or its transpose, times X; and its weight, which is not applied.</summary>
    protected abstract (T Weight, Mat<T> Product) Term(Engine worker, int index, Mat<T> x, bool transpose, Workspace into);

    /// <summary>The sum, or its transpose, times X. Threads take different terms.</summary>
    protected Mat<T> Apply(Mat<T> x, bool transpose, Workspace into)
    {
        engine.ThrowIfCancelled();
        using var scratch = Workspace.Open();
        double work = Work.Convolution * terms * ((double)Rows + Columns) * x.Columns / 2;
        var products = new (T Weight, Mat<T> Product)[terms];
        Workspace other = engine.Shares(work) ? scratch.Fork() : scratch;
        engine.Both(work, e => Alternate(e, 0, scratch), e => Alternate(e, 1, other));
        Mat<T> sum = into.Zeros<T>(products.Aggregate(1, (rows, term) => Math.Max(rows, term.Product.Rows)), x.Columns);
        foreach ((T weight, Mat<T> product) in products)
            sum.AddScaled(weight, product);
        return sum;

        void Alternate(Engine worker, int first, Workspace memory)
        {
            for (int index = first; index < terms; index += 2)
                products[index] = Term(worker, index, x, transpose, memory);
        }
    }

    protected double EveryRow()
    {
        const int Batch = 32;
        double norm = 0;
        for (int start = 0; start < Rows; start += Batch)
        {
            using var scratch = Workspace.Open();
            RowsAt([.. Enumerable.Range(start, Math.Min(Batch, Rows - start))], scratch, out double largest, out _);
            norm = Math.Max(norm, largest);
        }
        return norm;
    }

    /// <summary>The given rows, as columns, the largest of their sums, and the column that has it.</summary>
    private Mat<T> RowsAt(int[] indices, Workspace into, out double largest, out int worst)
    {
        Mat<T> units = into.Zeros<T>(indices.Max() + 1, indices.Length);
        for (int j = 0; j < indices.Length; j++)
            units[indices[j], j] = T.One;
        Mat<T> rows = Apply(units, transpose: true, into);
        (largest, worst) = (0, 0);
        for (int j = 0; j < rows.Columns; j++)
        {
            double sum = rows.Measure(j).Sum;
            worst = sum > largest ? j : worst;
            largest = Math.Max(largest, sum);
        }
        return rows;
    }

    /// <summary>Replaces each row by the signs of its entries: the probe that it magnifies most.</summary>
    private static void ToSigns(Mat<T> rows)
    {
        for (int j = 0; j < rows.Columns; j++)
        {
            foreach (ref T entry in rows.Column(j))
            {
                double size = Scalar.Abs(entry);
                entry = double.IsNormal(size) ? Scalar.Scale(Scalar.Conjugate(entry), 1 / size) : T.One;
            }
        }
    }
}
