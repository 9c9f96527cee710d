using QTFast.Kernels.Sketching;

namespace QTFast.Factors;

/// <summary>Blocks of any heights side by side, which act as one wide factor without being copied into one.</summary>
internal sealed class Panels<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The doubles gathered for one product: a quarter of a second-level cache.</summary>
    private const int StripDoubles = 32 * 1024;

    /// <summary>Strips are a multiple of this high, so that the product's tiles fill them.</summary>
    private const int TileRows = 32;

    /// <summary>The columns from which a block is multiplied where it lies. Thinner ones are gathered first.</summary>
    private const int WideBlock = 16;

    private readonly List<Mat<T>> _blocks = [];

    public int Rows { get; private set; }

    public int Columns { get; private set; }

    /// <summary>The number of entries stored.</summary>
    public long Entries { get; private set; }

    public Mat<T> this[int index] => _blocks[index];

    /// <summary>About the nanoseconds that <see cref="Times"/> takes for a product of so many columns.</summary>
    public double WorkOfProduct(int columns) =>
        Scalar.Parts<T>() * Entries * (Work.Copy + Work.MultiplyAdd * Scalar.Parts<T>() * columns);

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
        int column = 0;
        foreach (Mat<T> block in _blocks)
        {
            Matrices<T>.CopyPadded(block, all.SliceColumns(column, block.Columns));
            column += block.Columns;
        }
        return all;
    }

    /// <summary>Fills <paramref name="sketch"/> with bands of the sparse sketch, from <paramref name="firstBand"/> on.</summary>
    public void Sketch(Engine engine, int firstBand, Mat<T> sketch)
    {
        double work = Work.Streamed * Entries * sketch.Rows / SparseSketch<T>.Height;
        engine.Split(work, Columns, (Factor: this, firstBand, sketch), static (_, job, start, count) =>
            job.Factor.Sketch(start, start + count, job.firstBand, job.sketch));
    }

    /// <summary>
    /// Fills <paramref name="product"/> with this times <paramref name="mix"/>, and <paramref name="sizes"/> with the norms of
    /// its columns. It goes strip by strip, and measures each while it is in the cache.
    /// </summary>
    public void Times(Engine engine, Mat<T> mix, Mat<T> product, Span<Norms> sizes)
    {
        using var scratch = Workspace.Open();
        int height = StripHeight(product.Columns), strips = (Rows + height - 1) / height;
        double work = WorkOfProduct(product.Columns);
        Mat<Norms> ofStrips = scratch.Matrix<Norms>(product.Columns, strips);
        engine.Split(work, strips, (Factor: this, height, mix, product, ofStrips), static (e, job, start, count) =>
        {
            for (int k = start; k < start + count; k++)
            {
                int row = k * job.height, rows = Math.Min(job.height, job.product.Rows - row);
                job.Factor.Strip(e, row, rows, job.mix, job.product).MeasureColumns(job.ofStrips.SliceColumns(k, 1));
            }
        });
        sizes.Clear();
        for (int k = 0; k < strips; k++)
        {
            ReadOnlySpan<Norms> ofStrip = ofStrips.Column(k);
            for (int j = 0; j < ofStrip.Length; j++)
                sizes[j] = sizes[j].And(ofStrip[j]);
        }
    }

    /// <summary>Tall enough to stream from memory, yet with the product in the cache, and of an even number to share.</summary>
    private int StripHeight(int columns)
    {
        const int Tallest = 1024, Lowest = 256;
        int height = Math.Clamp(StripDoubles / Scalar.Parts<T>() / columns, Lowest, Tallest);
        int strips = Rows <= Lowest ? 1 : 2 * ((Rows - 1) / (2 * height) + 1);
        return ((Rows - 1) / strips / TileRows + 1) * TileRows;
    }

    private void Sketch(int firstColumn, int endColumn, int firstBand, Mat<T> sketch)
    {
        int column = 0;
        foreach (Mat<T> block in _blocks)
        {
            int from = Math.Max(firstColumn, column), count = Math.Min(endColumn, column + block.Columns) - from;
            if (count > 0)
                SparseSketch<T>.Apply(block.SliceColumns(from - column, count), firstBand, sketch.SliceColumns(from, count));
            column += block.Columns;
        }
    }

    /// <summary>Forms one strip of the product, and returns it. Blocks that end above it are skipped.</summary>
    private Mat<T> Strip(Engine engine, int row, int rows, Mat<T> mix, Mat<T> product)
    {
        engine.ThrowIfCancelled();
        using var scratch = Workspace.Open();
        product = product.SliceRows(row, rows);
        int capacity = Math.Min(Columns, Math.Max(WideBlock, StripDoubles / Scalar.Parts<T>() / rows));
        Mat<T> gathered = scratch.Matrix<T>(rows, _blocks.Count == 1 ? 0 : capacity);

        // The columns from first to end have been gathered, and so many rows of the product have been written.
        int first = 0, end = 0, written = 0;
        foreach (Mat<T> block in _blocks)
        {
            bool isWide = _blocks.Count == 1 || block.Columns >= WideBlock, hasEnded = block.Rows <= row;
            if (isWide || hasEnded || end - first + block.Columns > capacity)
                Add(gathered.SliceColumns(0, end - first));
            if (hasEnded)
                first += block.Columns;
            else if (isWide)
                Add(Part(block, row, rows));
            else
                Matrices<T>.CopyPadded(Part(block, row, rows), gathered.SliceColumns(end - first, block.Columns));
            end += block.Columns;
        }
        Add(gathered.SliceColumns(0, end - first));
        return product;

        void Add(Mat<T> columns)
        {
            if (columns.IsEmpty)
                return;
            if (written > 0 && written < columns.Rows)
                product.Span.SliceRows(written, columns.Rows - written).Clear();
            Mat<T> weights = mix.SliceRows(first, columns.Columns);
            T beta = written > 0 ? T.One : T.Zero;
            engine.Dense<T>().Multiply(T.One, columns, Op.None, weights, Op.None, beta, product.Top(columns.Rows));
            written = Math.Max(written, columns.Rows);
            first += columns.Columns;
        }
    }

    private static Mat<T> Part(Mat<T> block, int row, int rows) => block.SliceRows(row, Math.Min(rows, block.Rows - row));
}
