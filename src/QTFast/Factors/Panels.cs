using QTFast.Kernels.Sketching;

namespace QTFast.Factors;

/// <summary>Blocks of any heights side by side, which act as one wide factor without being copied into one.</summary>
internal sealed class Panels<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The doubles gathered for one product: a quarter of a second-level cache.</summary>
    private const int StripDoubles = 32 * 1024;

    /// <summary>Strips are a multiple of this high, so that the product's tiles fill them.</summary>
    private const int TileRows = 96;

    private readonly List<Mat<T>> _blocks = [];

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    /// <summary>The number of entries stored.</summary>
    public long Entries { get; private set; }

    private int StripHeight => Math.Max(StripDoubles / Scalar.Parts<T>() / Columns / TileRows, 1) * TileRows;

    public Mat<T> this[int index] => _blocks[index];

    public void Add(Mat<T> block)
    {
        _blocks.Add(block);
        Rows = Math.Max(Rows, block.Rows);
        Columns += block.Columns;
        Entries += (long)block.Rows * block.Columns;
    }

    public void Clear()
    {
        _blocks.Clear();
        Rows = Columns = 0;
        Entries = 0;
    }

    /// <summary>The factor as one block.</summary>
    public Mat<T> Joined(Workspace into)
    {
        Mat<T> all = into.Matrix<T>(Rows, Columns);
        Gather(0, 0, _blocks.Count, all);
        return all;
    }

    /// <summary>Fills <paramref name="sketch"/> with bands of the sparse sketch, from <paramref name="firstBand"/> on.</summary>
    public void Sketch(int firstBand, Mat<T> sketch)
    {
        int column = 0;
        foreach (Mat<T> block in _blocks)
        {
            SparseSketch<T>.Apply(block, firstBand, sketch.SliceColumns(column, block.Columns));
            column += block.Columns;
        }
    }

    /// <summary>The product of this and op(mix), strip by strip. A strip skips the blocks that end above it.</summary>
    public Mat<T> Times(Engine engine, Mat<T> mix, Op op, Mat<T> product)
    {
        double work = Work.MultiplyAdd * Entries * product.Columns;
        int strips = (Rows + StripHeight - 1) / StripHeight;
        if (engine.Shares(work))
            Share(engine, work, strips, mix, op, product);
        else
            Strips(engine, 0, strips, mix, op, product);
        return product;
    }

    /// <summary>It stands apart so that a call on one thread allocates no closure.</summary>
    private void Share(Engine engine, double work, int strips, Mat<T> mix, Op op, Mat<T> product) =>
        engine.Split(work, 0, strips, (worker, first, count) => Strips(worker, first, count, mix, op, product));

    private void Strips(Engine engine, int firstStrip, int strips, Mat<T> mix, Op op, Mat<T> product)
    {
        int height = StripHeight;
        using var scratch = Workspace.Open();
        Mat<T> strip = scratch.Matrix<T>(_blocks.Count == 1 ? 0 : Math.Min(height, Rows), Columns);
        int first = 0, end = _blocks.Count;
        int firstColumn = 0, endColumn = Columns;
        for (int row = firstStrip * height; strips > 0; row += height, strips--)
        {
            while (_blocks[first].Rows <= row)
                firstColumn += _blocks[first++].Columns;
            while (_blocks[end - 1].Rows <= row)
                endColumn -= _blocks[--end].Columns;
            int rows = Math.Min(height, Rows - row), width = endColumn - firstColumn;
            Mat<T> part = end - first == 1
                ? _blocks[first].SliceRows(row, rows)
                : Gather(row, first, end, strip.Slice(0, 0, rows, width));
            Mat<T> weights = op == Op.None ? mix.SliceRows(firstColumn, width) : mix.SliceColumns(firstColumn, width);
            engine.Dense<T>().Multiply(T.One, part, Op.None, weights, op, T.Zero, product.SliceRows(row, rows));
        }
    }

    private Mat<T> Gather(int row, int first, int end, Mat<T> destination)
    {
        MatrixSpan<T> to = destination;
        for (int index = first, column = 0; index < end; index++)
        {
            MatrixSpan<T> from = _blocks[index];
            int start = Math.Min(row, from.Rows), rows = Math.Min(from.Rows - start, to.Rows);
            for (int j = 0; j < from.Columns; j++, column++)
            {
                from.Column(j).Slice(start, rows).CopyTo(to.Column(column));
                to.Column(column)[rows..].Clear();
            }
        }
        return destination;
    }
}
