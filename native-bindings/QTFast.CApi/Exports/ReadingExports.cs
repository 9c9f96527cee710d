using QTFast.Files;
using static QTFast.CApi.Arguments;

namespace QTFast.CApi.Exports;

/// <summary>Reading matrices back.</summary>
internal static unsafe class ReadingExports
{
    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_shape")]
    public static Status ShapeOf(nint a, Shape* shape)
    {
        try
        {
            Deref(shape) = IsReal(a) ? Describe(Real(a), EntryType.Real) : Describe(Widened(a), EntryType.Complex);
            return Status.Ok;
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_part")]
    public static Status PartOf(nint a, Part part, EntryType type, long rows, long columns, double* entries, long ld)
    {
        try
        {
            if (IsReal(type))
                Copy(Real(a), Defined(part), Matrix<double>(entries, rows, columns, ld));
            else
                Copy(Widened(a), Defined(part), Matrix<Complex>(entries, rows, columns, ld));
            return Status.Ok;
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_section")]
    public static Status Section(
        nint a, long firstRow, long firstColumn, EntryType type, long rows, long columns, double* entries, long ld)
    {
        try
        {
            if (IsReal(type))
                Real(a).CopySection(Matrix<double>(entries, rows, columns, ld), firstRow, firstColumn);
            else
                Widened(a).CopySection(Matrix<Complex>(entries, rows, columns, ld), firstRow, firstColumn);
            return Status.Ok;
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_norm")]
    public static Status Norm(nint a, double* norm)
    {
        try
        {
            Deref(norm) = IsReal(a) ? Real(a).InfinityNorm() : Widened(a).InfinityNorm();
            return Status.Ok;
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_save")]
    public static Status Save(nint a, byte* path)
    {
        try
        {
            if (IsReal(a))
                QtFile.Save(Real(a), Utf8(path));
            else
                QtFile.Save(Widened(a), Utf8(path));
            return Status.Ok;
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    private static Shape Describe<T>(QtMatrix<T> a, EntryType type) where T : unmanaged, INumberBase<T> =>
        new(type, a.LowerBandwidth + 1, a.UpperBandwidth + 1, a.Rank, a.U.Rows, a.V.Rows, a.Limit.Length);

    private static void Copy<T>(QtMatrix<T> a, Part part, MatrixSpan<T> destination) where T : unmanaged, INumberBase<T>
    {
        ReadOnlyMatrixSpan<T> source = part switch
        {
            Part.Column => new(a.ToeplitzColumn(), a.LowerBandwidth + 1, 1),
            Part.Row => new(a.ToeplitzRow(), a.UpperBandwidth + 1, 1),
            Part.U => a.U,
            Part.V => a.V,
            _ => new(a.Limit, a.Limit.Length, 1),
        };
        source.CopyTo(destination);
    }
}
