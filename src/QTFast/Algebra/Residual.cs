using QTFast.Kernels.Sketching;
using QTFast.Symbols;

namespace QTFast.Algebra;

/// <summary>
/// A sum of products of QT matrices, such as A X + X B + C, whose ∞-norm is wanted. It is only applied to vectors, with nothing
/// truncated or compressed, so it checks a result independently of the arithmetic that made it.
/// </summary>
internal sealed class Residual<T>(Engine engine) where T : unmanaged, INumberBase<T>
{
    /// <summary>The work, in rows times columns, up to which every row is summed when an estimate is too close to call.</summary>
    private const long Affordable = 1L << 26;

    private readonly List<(T Weight, PlannedQt<T>[] Factors)> _terms = [];
    private int _rows = 1, _columns = 1;

    /// <summary>Adds the product of the factors, times <paramref name="weight"/>.</summary>
    public Residual<T> Add(T weight, params PlannedQt<T>[] factors)
    {
        if (T.IsZero(weight))
            return this;
        _terms.Add((weight, factors));
        (int rows, int columns) = (0, 0);
        for (int k = 0; k < factors.Length; k++)
        {
            rows = factors[^(k + 1)].RowsOfProduct(rows);
            columns = factors[k].RowsOfTransposedProduct(columns);
        }
        (_rows, _columns) = (Math.Max(_rows, rows), Math.Max(_columns, columns));
        return this;
    }

    /// <summary>
    /// The norm, as the sum of the worst row found. Probes point to likely rows, and Hager's method climbs from these to a local
    /// maximum, unless they are far below <paramref name="bound"/>. A result up to half the bound can be taken to meet it. Above
    /// that, every row is summed; if there are too many for that, the result is doubled instead.
    /// </summary>
    public double Norm(double bound)
    {
        using var scratch = Workspace.Open();
        Mat<T> probes = scratch.Matrix<T>(_columns, 3);
        Weights<T>.Fill(probes.SliceColumns(1, 2), seed: 0);
        probes.Column(0).Fill(T.One);

        double norm = Far();
        for (int climb = 0; climb < 5; climb++)
        {
            Mat<T> images = Apply(probes, transpose: false, scratch);
            int[] rows = new int[images.Columns + (climb == 0 ? 1 : 0)];
            for (int j = 0; j < images.Columns; j++)
                rows[j] = MatOps.IndexOfLargest<T>(images.Column(j));
            probes = Rows(rows, scratch, out double found);
            if (double.IsNaN(found))
                return double.PositiveInfinity;
            bool settled = climb > 0 && found <= 1.05 * norm;
            norm = Math.Max(norm, found);
            if (settled || norm <= bound / 6)
                break;
            ToSigns(probes);
        }
        if (norm <= bound / 2 || norm > bound)
            return norm;
        return (long)_rows * _columns <= Affordable ? Math.Max(norm, EveryRow()) : 2 * norm;
    }

    /// <summary>The <see cref="Norm"/> over <paramref name="scale"/>, measured against a relative tolerance.</summary>
    public double Relative(double scale, double tolerance) => scale == 0 ? 0 : Norm(tolerance * scale) / scale;

    private double EveryRow()
    {
        const int Batch = 32;
        double norm = 0;
        for (int start = 0; start < _rows; start += Batch)
        {
            using var scratch = Workspace.Open();
            Rows([.. Enumerable.Range(start, Math.Min(Batch, _rows - start))], scratch, out double largest);
            norm = Math.Max(norm, largest);
        }
        return norm;
    }

    /// <summary>The sum along a row far from the corner, where only the symbol and the limit row remain.</summary>
    private double Far()
    {
        using var scratch = Workspace.Open();
        (Symbol<T> symbol, Mat<T> limit) = (default, default);
        foreach ((T weight, PlannedQt<T>[] factors) in _terms)
        {
            (Symbol<T> p, Mat<T> l) = (factors[0].Matrix.Symbol, factors[0].Matrix.Limit);
            foreach (PlannedQt<T> next in factors.AsSpan(1))
                (p, l) = (p.Times(engine, next.Matrix.Symbol, scratch), next.LimitAfter(engine, p, l, scratch));
            (symbol, limit) = (symbol.Plus(weight, p, scratch), MatOps.Combine(T.One, limit, weight, l, scratch));
        }
        return symbol.Norm + Vectors<T>.Measure(limit.Vector).Sum;
    }

    /// <summary>The given rows, as columns, and the largest of their sums.</summary>
    private Mat<T> Rows(int[] indices, Workspace into, out double largest)
    {
        int height = 0;
        foreach (int index in indices)
            height = Math.Max(height, index + 1);
        Mat<T> units = into.Zeros<T>(height, indices.Length);
        for (int j = 0; j < indices.Length; j++)
            units[indices[j], j] = T.One;
        Mat<T> rows = Apply(units, transpose: true, into);
        largest = 0;
        for (int j = 0; j < rows.Columns; j++)
            largest = Math.Max(largest, rows.Measure(j).Sum);
        return rows;
    }

    /// <summary>The transpose times X, whole; or the rows of the sum times X in which the corner shows.</summary>
    private Mat<T> Apply(Mat<T> x, bool transpose, Workspace into)
    {
        engine.ThrowIfCancelled();
        using var scratch = Workspace.Open();
        Mat<T> sum = default;
        foreach ((T weight, PlannedQt<T>[] factors) in _terms)
        {
            Mat<T> y = x;
            for (int k = 0; k < factors.Length && transpose; k++)
                y = factors[k].TransposeTimes(engine, y, scratch);
            sum = MatOps.Combine(T.One, sum, weight, transpose ? y : Leading(factors, x, _rows, scratch), scratch);
        }
        return into.Copy<T>(sum.IsEmpty ? scratch.Zeros<T>(1, x.Columns) : sum);
    }

    /// <summary>The first rows of a product times X. Only a limit row makes them go on past the band.</summary>
    private Mat<T> Leading(ReadOnlySpan<PlannedQt<T>> factors, Mat<T> x, int rows, Workspace into)
    {
        if (factors.IsEmpty)
            return x.Top(rows);
        PlannedQt<T> first = factors[0];
        x = Leading(factors[1..], x, first.RowsOfTransposedProduct(rows), into);
        int needed = first.Matrix.HasLimit ? rows : Math.Min(rows, first.RowsOfProduct(x.Rows));
        return first.Times(engine, x, needed, transpose: false, into);
    }

    /// <summary>Turns each row into the probe that it answers most strongly.</summary>
    private static void ToSigns(Mat<T> rows)
    {
        for (int j = 0; j < rows.Columns; j++)
        {
            foreach (ref T entry in rows.Column(j))
            {
                double size = Scalar.Abs(entry);
                entry = size > 1e-300 ? Scalar.Scale(Scalar.Conjugate(entry), 1 / size) : T.One;
            }
        }
    }
}
