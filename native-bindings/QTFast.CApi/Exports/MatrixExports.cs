using QTFast.Files;
using QTFast.Kernels.Memory;
using static QTFast.CApi.Arguments;

namespace QTFast.CApi.Exports;

/// <summary>Making matrices.</summary>
internal static unsafe class MatrixExports
{
    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_toeplitz")]
    public static Status Toeplitz(
        nint context, EntryType type, double* column, long columnLength, double* row, long rowLength, nint* result)
    {
        try
        {
            return new OutHandle(result).Set(IsReal(type) ? Make<double>() : Make<Complex>());

            QtMatrix<T> Make<T>() where T : unmanaged, INumberBase<T> =>
                QtMatrix.Toeplitz<T>(Vector<T>(column, columnLength), Vector<T>(row, rowLength), Context(context));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_hankel")]
    public static Status Hankel(nint context, EntryType type, double* entries, long length, nint* result)
    {
        try
        {
            return new OutHandle(result).Set(IsReal(type)
                ? QtMatrix.Hankel<double>(Vector<double>(entries, length), Context(context))
                : QtMatrix.Hankel<Complex>(Vector<Complex>(entries, length), Context(context)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_with_factors")]
    public static Status WithFactors(
        nint a, EntryType type, long rank, double* u, long uRows, long ldu, double* v, long vRows, long ldv, nint* result)
    {
        try
        {
            return new OutHandle(result).Set(IsReal(type) ? Make<double>() : Make<Complex>());

            QtMatrix<T> Make<T>() where T : unmanaged, INumberBase<T>
            {
                QtMatrix<T> old = Operand<T>(a);
                MatrixSpan<T> left = Matrix<T>(u, uRows, rank, ldu), right = Matrix<T>(v, vRows, rank, ldv);
                return new(old.ToeplitzColumn(), old.ToeplitzRow(), left, right, old.Limit, old.Context);
            }
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_with_corner")]
    public static Status WithCorner(nint a, EntryType type, long rows, long columns, double* corner, long ld, nint* result)
    {
        try
        {
            return new OutHandle(result).Set(IsReal(type) ? Make<double>() : Make<Complex>());

            QtMatrix<T> Make<T>() where T : unmanaged, INumberBase<T>
            {
                using var scratch = Workspace.Open();
                return Operand<T>(a).WithCorner(scratch.Copy<T>(Matrix<T>(corner, rows, columns, ld)));
            }
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_with_limit")]
    public static Status WithLimit(nint a, EntryType type, double* limit, long length, nint* result)
    {
        try
        {
            return new OutHandle(result).Set(IsReal(type)
                ? Operand<double>(a).WithLimit(Vector<double>(limit, length))
                : Operand<Complex>(a).WithLimit(Vector<Complex>(limit, length)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_with_context")]
    public static Status WithContext(nint a, nint context, nint* result)
    {
        try
        {
            return new OutHandle(result).Set(IsReal(a)
                ? Real(a).WithContext(Context(context))
                : Widened(a).WithContext(Context(context)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_to_complex")]
    public static Status ToComplex(nint a, nint* result)
    {
        try { return new OutHandle(result).Set(Widened(a)); }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_load")]
    public static Status Load(nint context, byte* path, nint* result)
    {
        try
        {
            var target = new OutHandle(result);
            StoredMatrix stored = QtFile.Read(Utf8(path), Context(context));
            if (!stored.BlockShape.IsScalar)
                throw new ArgumentException(
                    $"The file has {stored.BlockShape} blocks, but this library takes scalar symbols only.");
            return target.Set(stored.IsComplex ? stored.As<Complex>() : stored.As<double>());
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_free")]
    public static Status FreeMatrix(nint a) => Handles.Free(HandleKind.Matrix, a);
}
