namespace QTFast.Files;

/// <summary>A correction as a file gives it: two factors, or a dense corner.</summary>
internal sealed record StoredCorrection(StoredArray Left, StoredArray Right, StoredArray Dense);

/// <summary>The arrays of a file by key, and the rules by which they fit together. Both formats are read into this.</summary>
internal sealed class Contents(Source source)
{
    private readonly Dictionary<string, StoredArray> _arrays = [];

    public Source Source => source;

    public bool IsComplex => _arrays.Values.Any(array => array.IsComplex);

    /// <summary>The array under a key; an empty one if the key is missing.</summary>
    public StoredArray this[string key] => _arrays.GetValueOrDefault(key, StoredArray.Empty);

    public bool Has(string key) => _arrays.ContainsKey(key);

    public void Add(string key, StoredArray array)
    {
        RequireFinite(key, array, array.Re.Span);
        RequireFinite(key, array, array.Im.Span);
        if (key == Keys.Version)
            RequireVersion(array);
        _arrays.Add(key, array);
    }

    /// <summary>The rows and columns of a finite matrix; null for an infinite one. Each kind has keys of its own.</summary>
    public (long Rows, long Columns)? Size()
    {
        if (!Has(Keys.Size))
        {
            return new[] { Keys.W, Keys.Z, Keys.BottomCorrection }.FirstOrDefault(key => !this[key].IsEmpty) is { } key
                ? throw source.Error(key, "only a finite matrix has a bottom corner, and \"size\" is missing")
                : null;
        }
        if (!this[Keys.Limit].IsEmpty)
            throw source.Error(Keys.Limit, "only an infinite matrix has a limit row, and \"size\" makes this one finite");
        StoredArray size = this[Keys.Size];
        if (size is not { Length: 2, IsComplex: false })
            throw source.Error(Keys.Size, "expected two whole numbers, [rows, columns]");
        return (Dimension(0), Dimension(1));

        long Dimension(int k)
        {
            double rounded = size.Re.Span[k];
            long whole = size.Exact.Count > k ? long.CreateSaturating(size.Exact[k]) : long.CreateSaturating(rounded);
            return double.IsInteger(rounded) && whole is >= 1 and <= FiniteQtMatrix.MaxSize
                ? whole
                : throw source.Error(
                    size.Place(Keys.Size, k),
                    Text.Of($"found {rounded}, but a size is a whole number from 1 to {FiniteQtMatrix.MaxSize}"));
        }
    }

    /// <summary>The first column and first row of the Toeplitz part.</summary>
    public (StoredArray Column, StoredArray Row) Sides()
    {
        (StoredArray column, StoredArray row) = (Vector(Keys.Column), Vector(Keys.Row));
        if (column.IsEmpty != row.IsEmpty)
        {
            (string given, string missing) = row.IsEmpty ? (Keys.Column, Keys.Row) : (Keys.Row, Keys.Column);
            throw source.Error(given, $"{Absence(missing)}; a Toeplitz part needs both, and both start with the diagonal");
        }
        if (!row.IsEmpty && column.First != row.First)
        {
            throw source.Error(
                "row[0]", $"column[0] is {Exact(column.First)} and row[0] is {Exact(row.First)}, but both are the diagonal");
        }
        return (column, row);
    }

    /// <summary>A flat list, or a matrix of one row or one column.</summary>
    public StoredArray Vector(string key) => this[key] is var array && Math.Min(array.Rows, array.Columns) <= 1
        ? array.AsColumn
        : throw source.Error(key, $"expected a list of numbers, but this is {array.Shape}");

    /// <summary>One corner, which must fit in a finite matrix of the given size.</summary>
    public StoredCorrection Correction(string leftKey, string rightKey, string denseKey, (long Rows, long Columns)? size)
    {
        (StoredArray left, StoredArray right) = Factors(leftKey, rightKey);
        StoredArray dense = this[denseKey].IsEmpty ? StoredArray.Empty : this[denseKey];
        if (!dense.IsEmpty && !left.IsEmpty)
            throw source.Error(denseKey, $"\"{leftKey}\" and \"{rightKey}\" give this corner too; keep only one form");
        if (dense is { IsFlat: true, Length: > 1 })
            throw source.Error(denseKey, "a flat list may be a row or a column; write [[a, b]] or [[a], [b]]");
        if (size is (long rows, long columns))
        {
            RequireFit(leftKey, left.Rows, rows, "rows");
            RequireFit(rightKey, right.Rows, columns, "columns");
            RequireFit(denseKey, dense.Rows, rows, "rows");
            RequireFit(denseKey, dense.Columns, columns, "columns");
        }
        return new(left, right, dense);
    }

    public void RequireReal()
    {
        foreach ((string key, StoredArray array) in _arrays)
        {
            if (array.FirstComplex() is >= 0 and var offset)
            {
                throw source.Error(
                    array.Place(key, offset),
                    Text.Of($"the imaginary part is {array.Im.Span[offset]}, but a real matrix was asked for"));
            }
        }
    }

    public static QtFileException NewerVersion(Source source, double version) => source.Error(
        Keys.Version,
        Text.Of($"this is a version {version} file, and this QTFast reads version {Keys.CurrentVersion}; use a newer QTFast"));

    private (StoredArray Left, StoredArray Right) Factors(string leftKey, string rightKey)
    {
        (StoredArray left, StoredArray right) = (this[leftKey], this[rightKey]);
        if (left.IsEmpty && right.IsEmpty)
            return (StoredArray.Empty, StoredArray.Empty);
        if (left.IsEmpty || right.IsEmpty)
        {
            (string given, string missing) = right.IsEmpty ? (leftKey, rightKey) : (rightKey, leftKey);
            throw source.Error(given, $"{Absence(missing)}; a correction needs both factors");
        }

        // Two flat lists are columns. As rows they would be a single entry, which nobody stores at a rank above 1.
        return left.Columns == right.Columns ? (left, right)
            : left.IsFlat && left.Length == right.Columns ? (left.AsRow, right)
            : right.IsFlat && right.Length == left.Columns ? (left, right.AsRow)
            : throw source.Error(
                rightKey,
                $"\"{leftKey}\" is {left.Shape} and \"{rightKey}\" is {right.Shape}, but they must have as many columns");
    }

    private string Absence(string key) => $"\"{key}\" is {(Has(key) ? "empty" : "missing")}";

    private void RequireFit(string key, int reach, long size, string what)
    {
        if (reach > size)
            throw source.Error(key, Text.Of($"this reaches over {reach} {what}, but the matrix has only {size}"));
    }

    private void RequireVersion(StoredArray array)
    {
        if (array is not { Length: 1, IsComplex: false } || array.First.Real < Keys.CurrentVersion)
            throw source.Error(Keys.Version, Text.Of($"expected the number {Keys.CurrentVersion}"));
        if (array.First.Real > Keys.CurrentVersion)
            throw NewerVersion(source, array.First.Real);
    }

    private void RequireFinite(string key, StoredArray array, ReadOnlySpan<double> parts)
    {
        if (Finiteness.FirstBad(parts) is >= 0 and var offset)
            throw source.Error(array.Place(key, offset), Text.Of($"found {parts[offset]}, but every entry must be finite"));
    }

    /// <summary>Every digit, since two numbers that should be equal may differ in the last.</summary>
    private static string Exact(Complex z) =>
        z.Imaginary == 0 ? Text.Of($"{z.Real}") : Text.Of($"{z.Real}{(z.Imaginary < 0 ? '-' : '+')}{Math.Abs(z.Imaginary)}i");
}
