namespace QTFast.CApi;

/// <summary>A column-major array of the caller's, before the type of its entries is known.</summary>
internal readonly unsafe struct CArray(
    double* data, long rows, long columns, long ld, [CallerArgumentExpression(nameof(data))] string name = "")
{
    /// <summary>A checked view of it.</summary>
    public MatrixSpan<T> As<T>() where T : unmanaged
    {
        if (rows is < 0 or > int.MaxValue || columns is < 0 or > int.MaxValue)
            throw new ArgumentException($"'{name}' is {rows} by {columns}, but sizes must be from 0 to 2^31 - 1.");
        if (rows == 0 || columns == 0)
            return new([], (int)rows, (int)columns);
        if (ld < rows)
            throw new ArgumentException($"'{name}' has {rows} rows, but a leading dimension of {ld}.");
        double extent = (columns - 1.0) * ld + rows;
        if (extent * sizeof(T) / sizeof(double) > int.MaxValue)
            throw new ArgumentException($"'{name}' spans 2^31 doubles or more.");
        if (data is null || (nint)data % sizeof(double) != 0)
            throw new ArgumentException($"'{name}' is {(data is null ? "NULL" : "not aligned for doubles")}.");
        return new(new Span<T>(data, (int)extent), (int)rows, (int)columns, (int)(columns == 1 ? rows : ld));
    }
}
