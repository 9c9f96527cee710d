using System.Runtime.InteropServices;

namespace QTFast.Kernels.Memory;

/// <summary>
/// A column-major matrix in memory from a <see cref="Workspace"/>, valid as long as that is open. It is to
/// <see cref="MatrixSpan{T}"/> what <c>Memory</c> is to <c>Span</c>: it can be kept in a field or passed to another thread.
/// </summary>
internal readonly struct Mat<T> where T : unmanaged
{
    private readonly double[]? _array;
    private readonly int _offset;

    /// <param name="array">The storage, for entries of any type.</param>
    /// <param name="offset">Where the first entry is, in doubles.</param>
    /// <param name="rows">The number of rows.</param>
    /// <param name="columns">The number of columns.</param>
    /// <param name="stride">The distance between columns, in entries.</param>
    public Mat(double[]? array, int offset, int rows, int columns, int stride)
    {
        _array = array;
        _offset = offset;
        Rows = rows;
        Columns = columns;
        Stride = stride;
    }

    public int Rows { get; }

    public int Columns { get; }

    public int Stride { get; }

    public bool IsEmpty => Rows == 0 || Columns == 0;

    /// <summary>Where the first entry is stored.</summary>
    public (double[]? Array, int Offset) Start => (_array, _offset);

    public MatrixSpan<T> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Tail, Rows, Columns, Stride);
    }

    /// <summary>The entries of a block with at most one column.</summary>
    public Span<T> Vector => IsEmpty ? default : Column(0);

    private Span<T> Tail
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.Cast<double, T>(_array.AsSpan(_offset));
    }

    public ref T this[int i, int j]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => ref Tail[Layout.Index(Rows, Columns, Stride, i, j)];
    }

    public static implicit operator MatrixSpan<T>(Mat<T> block) => block.Span;

    public static implicit operator ReadOnlyMatrixSpan<T>(Mat<T> block) =>
        new(block.Tail, block.Rows, block.Columns, block.Stride);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Column(int j) => Tail.Slice(Layout.Start(Rows, Columns, Stride, 0, j, Rows, 1), Rows);

    public Mat<T> Slice(int i, int j, int rows, int columns)
    {
        long bytes = (long)Layout.Start(Rows, Columns, Stride, i, j, rows, columns) * Unsafe.SizeOf<T>();
        if (bytes % sizeof(double) != 0)
            throw new ArgumentException("A block starts on a multiple of eight bytes.");
        return new(_array, _offset + (int)(bytes / sizeof(double)), rows, columns, Stride);
    }

    public Mat<T> SliceRows(int i, int rows) => Slice(i, 0, rows, Columns);

    public Mat<T> SliceColumns(int j, int columns) => Slice(0, j, Rows, columns);

    /// <summary>The first <paramref name="rows"/> rows, or all of them if there are fewer.</summary>
    public Mat<T> Top(int rows) => new(_array, _offset, Math.Clamp(rows, 0, Rows), Columns, Stride);
}
