using QTFast.Files;

namespace QTFast.Cli.Views;

/// <summary>A matrix of any kind, real or complex, as far as printing, drawing and saving need to know it.</summary>
internal sealed record MatrixView
{
    /// <summary>The number of rows or columns of a matrix that goes on for ever.</summary>
    public const long Infinite = long.MaxValue;

    /// <summary>The rows and columns that are printed unless more are asked for.</summary>
    public const int Glance = 6;

    public required bool IsComplex { get; init; }

    public long Rows { get; init; } = Infinite;

    public long Columns { get; init; } = Infinite;

    /// <summary>How far from the top left corner its band, correction and limit row extend.</summary>
    public required long Reach { get; init; }

    /// <summary>The sizes of its parts, in words.</summary>
    public required Func<string> Structure { get; init; }

    public required Func<long, long, Complex> Entry { get; init; }

    public required Action<string> Save { get; init; }

    public static MatrixView Of(StoredMatrix stored) => stored.IsComplex ? Of(stored.As<Complex>()) : Of(stored.As<double>());

    public static MatrixView Of<T>(QtMatrix<T> a) where T : unmanaged, INumberBase<T> => new()
    {
        IsComplex = typeof(T) == typeof(Complex),
        Reach = Math.Max(a.Value.RowReach, a.Value.ColumnReach),
        Structure = () => $"{Band(a)}; {Corner("correction", a)}"
            + (a.Limit.IsEmpty ? "" : Text.Of($"; limit row of length {a.Limit.Length}")),
        Entry = (i, j) => Complex.CreateChecked(a[i, j]),
        Save = path => QtFile.Save(a, path),
    };

    /// <summary>Prints what the matrix is, and its top left corner.</summary>
    public void Print(TextWriter writer, string name, int rows = Glance, int columns = Glance)
    {
        string size = Rows == Infinite ? "infinite" : Text.Of($"{Rows}×{Columns}");
        writer.WriteLine($"{name}: {size}, {(IsComplex ? "complex" : "real")}; {Structure()}");
        PrintCorner(writer, rows, columns);
    }

    public void PrintCorner(TextWriter writer, int rows = Glance, int columns = Glance)
    {
        (rows, columns) = ((int)Math.Min(rows, Rows), (int)Math.Min(columns, Columns));
        List<string[]> table = [];
        for (int i = 0; i < rows; i++)
            table.Add(Row(i, columns, IsComplex ? "g4" : "g6", columns < Columns ? "…" : null));
        if (rows < Rows)
            table.Add([.. Enumerable.Range(0, table[0].Length).Select(j => j < columns ? "⋮" : "⋱")]);
        writer.WriteTable(table);
    }

    /// <summary>Prints the top left corner as comma-separated values, with all the digits that identify each.</summary>
    public void PrintCsv(TextWriter writer, int rows, int columns, CancellationToken cancellation)
    {
        for (int i = 0; i < Math.Min(rows, Rows); i++)
        {
            cancellation.ThrowIfCancellationRequested();
            writer.WriteLine(string.Join(',', Row(i, (int)Math.Min(columns, Columns), "r", last: null)));
        }
    }

    private static string Band<T>(QtMatrix<T> a) where T : unmanaged, INumberBase<T> => a.Coefficients.ContainsAnyExcept(T.Zero)
        ? Text.Of($"diagonals {-a.LowerBandwidth} to {a.UpperBandwidth}")
        : "no Toeplitz part";

    private static string Corner<T>(string name, QtMatrix<T> a) where T : unmanaged, INumberBase<T> =>
        a.Rank == 0 ? $"no {name}" : Text.Of($"{a.U.Rows}×{a.V.Rows} {name} of rank {a.Rank}");

    private string[] Row(int i, int columns, string format, string? last)
    {
        string[] cells = new string[last is null ? columns : columns + 1];
        for (int j = 0; j < cells.Length; j++)
            cells[j] = j < columns ? Format.Number(Entry(i, j), IsComplex, format) : last!;
        return cells;
    }
}
