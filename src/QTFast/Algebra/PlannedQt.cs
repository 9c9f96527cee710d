using System.Diagnostics.CodeAnalysis;
using QTFast.Kernels.Toeplitz;

namespace QTFast.Algebra;

/// <summary>A QT matrix planned for products with blocks. Any thread may use it, for as long as its owner lasts.</summary>
internal readonly struct PlannedQt<T>(Engine engine, in Qt<T> matrix, Workspace owner) where T : unmanaged, INumberBase<T>
{
    private readonly Qt<T> _matrix = matrix;
    private readonly Convolution<T> _toeplitz = matrix.Symbol.Plan(engine, owner);

    [UnscopedRef]
    public ref readonly Qt<T> Matrix => ref _matrix;

    /// <summary>The rows of A X that can be non-zero, apart from the limit row's share.</summary>
    public int RowsOfProduct(int rows) =>
        Math.Max(_matrix.Symbol.IsEmpty ? 0 : rows + _matrix.Symbol.Lower, _matrix.Correction.U.Rows);

    /// <summary>The rows of Aᵀ X that can be non-zero; also those of X on which so many rows of A X depend.</summary>
    public int RowsOfTransposedProduct(int rows) => Math.Max(
        _matrix.Symbol.IsEmpty ? 0 : rows + _matrix.Symbol.Upper, Math.Max(_matrix.Correction.V.Rows, _matrix.Limit.Rows));

    /// <summary>A X, for a matrix without a limit row.</summary>
    public Mat<T> Times(Engine engine, Mat<T> x, Workspace into) =>
        Times(engine, x, RowsOfProduct(x.Rows), transpose: false, into);

    /// <summary>Aᵀ X.</summary>
    public Mat<T> TransposeTimes(Engine engine, Mat<T> x, Workspace into) =>
        Times(engine, x, RowsOfTransposedProduct(x.Rows), transpose: true, into);

    /// <summary>The first <paramref name="rows"/> rows of A X or Aᵀ X.</summary>
    public Mat<T> Times(Engine engine, Mat<T> x, int rows, bool transpose, Workspace into)
    {
        Mat<T> y = into.Matrix<T>(rows, x.Columns);
        double ofBand = Math.Min(Work.MultiplyAdd * _matrix.Symbol.Length, Work.Convolution);
        double work = (ofBand + Work.Streamed * _matrix.Correction.Rank) * rows * x.Columns;
        if (engine.Shares(work))
            Share(this, engine, work, x, y, transpose);
        else
            Apply(engine, T.One, x, y, accumulate: false, transpose);
        return y;
    }

    /// <summary>Y (+)= α S X, where S is the leading section of A or Aᵀ that fits Y and X.</summary>
    public void Apply(Engine engine, T alpha, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool accumulate, bool transpose)
    {
        _toeplitz.Apply(alpha, x, y, accumulate, transpose);
        LowRank<T> correction = transpose ? _matrix.Correction.Transposed : _matrix.Correction;
        if (correction.Rank > 0)
        {
            using var scratch = Workspace.Open();
            Mat<T> u = correction.U.Top(y.Rows), v = correction.V.Top(x.Rows);
            Mat<T> inner = scratch.Matrix<T>(u.Columns, x.Columns);
            engine.Dense<T>().Multiply(T.One, v, Op.Transpose, x.SliceRows(0, v.Rows), Op.None, T.Zero, inner);
            engine.Dense<T>().Multiply(alpha, u, Op.None, inner, Op.None, T.One, y.SliceRows(0, u.Rows));
        }
        ReadOnlySpan<T> limit = _matrix.Limit.Top(transpose ? y.Rows : x.Rows).Vector;
        for (int j = 0; j < x.Columns && !limit.IsEmpty; j++)
        {
            if (transpose)
            {
                Vectors<T>.AddScaled(alpha * MatOps.Total(x.Column(j)), limit, y.Column(j)[..limit.Length]);
                continue;
            }
            T share = alpha * Vectors<T>.Dot(limit, x.Column(j)[..limit.Length]);
            foreach (ref T entry in y.Column(j))
                entry += share;
        }
    }

    /// <summary>
    /// The limit row of P A, for a P with the symbol <paramref name="p"/> and the limit row <paramref name="limit"/>.
    /// </summary>
    public Mat<T> LimitAfter(Engine engine, in Symbol<T> p, Mat<T> limit, Workspace into)
    {
        Mat<T> carried = limit.IsEmpty ? default : TransposeTimes(engine, limit, into);
        return MatOps.Combine(T.One, carried, _matrix.HasLimit ? p.AtOne : T.Zero, _matrix.Limit, into);
    }

    private static void Share(PlannedQt<T> a, Engine engine, double work, Mat<T> x, Mat<T> y, bool transpose) =>
        engine.Split(work, 0, x.Columns, (e, start, count) =>
            a.Apply(e, T.One, x.SliceColumns(start, count), y.SliceColumns(start, count), accumulate: false, transpose));
}
