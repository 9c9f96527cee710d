namespace QTFast.Files;

/// <summary>The array under one key, as the file has it. A single number or a flat list counts as one column.</summary>
/// <param name="Re">The real parts.</param>
/// <param name="Rows">The number of rows.</param>
/// <param name="Columns">The number of columns.</param>
/// <param name="IsFlat">Whether the file gave fewer than two dimensions, so that a column may stand for a row.</param>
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

    /// <summary>Where the first entry with an imaginary part is; −1 if there is none.</summary>
    public int FirstComplex() => FirstNonZero(Im.Span);

    /// <summary>The name of the entry at an offset: <c>u[3][1]</c>.</summary>
    public string Place(string key, int offset) =>
        IsFlat ? Text.Of($"{key}[{offset}]")
        : ByColumn ? Text.Of($"{key}[{offset % Rows}][{offset / Rows}]")
        : Text.Of($"{key}[{offset / Columns}][{offset % Columns}]");

    /// <summary>The entries; a real <typeparamref name="T"/> keeps the real parts.</summary>
    public Mat<T> ToBlock<T>(Workspace into) where T : unmanaged
    {
        if (IsEmpty)
            return default;
        Mat<T> block = into.Matrix<T>(Rows, Columns);
        MatrixSpan<T> to = block;
        ReadOnlySpan<double> re = Re.Span, im = Im.Span;
        (int lines, int length) = ByColumn ? (Columns, Rows) : (Rows, Columns);
        for (int line = 0, offset = 0; line < lines; line++)
        {
            for (int k = 0; k < length; k++, offset++)
                (ByColumn ? ref to[k, line] : ref to[line, k]) = Scalar.From<T>(re[offset], im.IsEmpty ? 0 : im[offset]);
        }
        return block;
    }

    private static int FirstNonZero(ReadOnlySpan<double> x) => x.IndexOfAnyExcept(0.0);
}
