using System.Diagnostics.CodeAnalysis;

namespace QTFast.Algebra;

/// <summary>A QT matrix planned for products with blocks. Any thread may use it, for as long as its owner lasts.</summary>
internal readonly struct PlannedQt<T>(Engine engine, in Qt<T> matrix, Workspace owner) where T : unmanaged, INumberBase<T>
{
    private readonly Qt<T> _matrix = matrix;
    private readonly ToeplitzPlan<T> _toeplitz = new(engine, matrix.Symbol, owner);

    [UnscopedRef]
    public ref readonly Qt<T> Matrix => ref _matrix;

    /// <summary>The rows of A X that can be non-zero, apart from the limit row's share.</summary>
    public int RowsOfProduct(int rows) =>
        Math.Max(Reach(rows, _matrix.Block, _matrix.Symbol.Lower), _matrix.Correction.U.Rows);

    /// <summary>The rows of Aᵀ X that can be non-zero; also those of X on which so many rows of A X depend.</summary>
    public int RowsOfTransposedProduct(int rows) => Math.Max(
        Reach(rows, _matrix.Block.Transposed, _matrix.Symbol.Upper), Math.Max(_matrix.Correction.V.Rows, _matrix.Limit.Rows));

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
        double work = Math.Min(Work.MultiplyAdd * _matrix.Symbol.Entries.Rows, Work.Convolution) * rows * x.Columns;
        engine.Split(work, x.Columns, (Band: _toeplitz, x, y, transpose), static (_, job, start, count) =>
            job.Band.Apply(T.One, job.x.SliceColumns(start, count), job.y.SliceColumns(start, count), false, job.transpose));
        AddCorner(engine, T.One, x, y, transpose);
        return y;
    }

    /// <summary>Y (+)= α S X, where S is the leading section of A or Aᵀ that fits Y and X.</summary>
    public void Apply(Engine engine, T alpha, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool accumulate, bool transpose)
    {
        _toeplitz.Apply(alpha, x, y, accumulate, transpose);
        AddCorner(engine, alpha, x, y, transpose);
    }

    /// <summary>The share of the correction and the limit rows in <see cref="Apply"/>.</summary>
    private void AddCorner(Engine engine, T alpha, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool transpose)
    {
        LowRank<T> correction = transpose ? _matrix.Correction.Transposed : _matrix.Correction;
        if (correction.Rank > 0)
        {
            using var scratch = Workspace.Open();
            Mat<T> u = correction.U.Top(y.Rows), v = correction.V.Top(x.Rows);
            Mat<T> inner = scratch.Matrix<T>(u.Columns, x.Columns);
            engine.Dense<T>().Multiply(T.One, v, Op.Transpose, x.SliceRows(0, v.Rows), Op.None, T.Zero, inner);
            engine.Dense<T>().Multiply(alpha, u, Op.None, inner, Op.None, T.One, y.SliceRows(0, u.Rows));
        }
        Mat<T> limits = _matrix.Limit.Top(transpose ? y.Rows : x.Rows);
        for (int j = 0; j < x.Columns && !limits.IsEmpty; j++)
        {
            for (int first = 0; first < limits.Columns; first++)
                AddLimit(alpha, limits.Column(first), first, limits.Columns, x.Column(j), y.Column(j), transpose);
        }
    }

    /// <summary>
    /// The limit row of P A, for a P with the symbol <paramref name="p"/> and the limit row <paramref name="limit"/>.
    /// </summary>
    public Mat<T> LimitAfter(Engine engine, in Symbol<T> p, Mat<T> limit, Workspace into)
    {
        Mat<T> carried = limit.IsEmpty ? default : TransposeTimes(engine, limit, into);
        if (!_matrix.HasLimit || p.IsEmpty)
            return carried;
        int order = _matrix.Symbol.Height;
        Mat<T> sums = (p.IsScalar ? p.InBlocks(BlockShape.Square(order), into) : p).Entries.Folded(order, into);
        return MatOps.Combine(T.One, carried, T.One, engine.Product(_matrix.Limit, sums, into), into);
    }

    /// <summary>The share of one limit row, which every so many rows get from the first on.</summary>
    private static void AddLimit(
        T alpha, ReadOnlySpan<T> limit, int first, int period, ReadOnlySpan<T> x, Span<T> y, bool transpose)
    {
        if (transpose)
        {
            T total = T.Zero;
            for (int i = first; i < x.Length; i += period)
                total += x[i];
            Vectors<T>.AddScaled(alpha * total, limit, y[..limit.Length]);
            return;
        }
        T share = alpha * Vectors<T>.Dot(limit, x[..limit.Length]);
        for (int i = first; i < y.Length; i += period)
            y[i] += share;
    }

    /// <summary>The rows to which a band with so many block subdiagonals takes so many rows.</summary>
    private int Reach(int rows, BlockShape block, int subdiagonals) => _matrix.Symbol.IsEmpty
        ? 0
        : checked(((rows + block.Columns - 1) / block.Columns + subdiagonals) * block.Rows);
}
