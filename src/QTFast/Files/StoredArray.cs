namespace QTFast.Files;

/// <summary>
/// The array under one key, as the file has it. A single number or a flat list <paramref name="IsFlat"/>: it counts as one
/// column, but may stand for a row.
/// </summary>
internal sealed record StoredArray(ReadOnlyMemory<double> Re, int Rows, int Columns, bool IsFlat)
{
    public static StoredArray Empty { get; } = new(default, 0, 1, IsFlat: true);

    /// <summary>The imaginary parts, or none.</summary>
    public ReadOnlyMemory<double> Im { get; init; }

    /// <summary>Whether the entries go column by column, rather than row by row.</summary>
    public bool ByColumn { get; init; }

    /// <summary>The two entries of a size, where a double might round them; otherwise empty.</summary>
    public IReadOnlyList<decimal> Exact { get; init; } = [];

    public int Length => Re.Length;

    public bool IsEmpty => Re.IsEmpty;

    public bool IsComplex => !Im.IsEmpty;

    public Complex First => new(Re.Span[0], IsComplex ? Im.Span[0] : 0);

    public string Shape => IsFlat ? Text.Of($"a flat list of {Length}") : Text.Of($"{Rows} by {Columns}");

    /// <summary>A flat list, read as one row.</summary>
    public StoredArray AsRow => this with { Rows = 1, Columns = Length };

    /// <summary>A flat list or a single row, read as one column.</summary>
    public StoredArray AsColumn => this with { Rows = Length, Columns = 1 };

    /// <summary>The name of the entry at an offset: <c>u[3][1]</c>.</summary>
    public string Place(string key, int offset)
    {
        (int i, int j) = ByColumn ? (offset % Rows, offset / Rows) : (offset / Columns, offset % Columns);
        return IsFlat ? Text.Of($"{key}[{offset}]") : Text.Of($"{key}[{i}][{j}]");
    }

    /// <summary>The entries; a real <typeparamref name="T"/> keeps the real parts.</summary>
    public Mat<T> ToBlock<T>(Workspace into) where T : unmanaged
    {
        if (IsEmpty)
            return default;
        Mat<T> block = into.Matrix<T>(Rows, Columns);
        ReadOnlySpan<double> re = Re.Span, im = Im.Span;
        int rowStride = ByColumn ? 1 : Columns, columnStride = ByColumn ? Rows : 1;
        for (int j = 0; j < Columns; j++)
        {
            Span<T> column = block.Column(j);
            for (int i = 0, offset = j * columnStride; i < Rows; i++, offset += rowStride)
                column[i] = Scalar.From<T>(re[offset], im.IsEmpty ? 0 : im[offset]);
        }
        return block;
    }
}
