using QTFast.Foundation;

namespace QTFast.CApi.Exports;

/// <summary>Making matrices with block symbols.</summary>
internal static unsafe class BlockExports
{
    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_block_toeplitz")]
    public static Status BlockToeplitz(
        nint context, EntryType type, long p, long q, double* column, long columnLength, double* row, long rowLength,
        nint* result) => Call.Make(result, () =>
    {
        long height = (long)Small(p) * Small(columnLength), width = (long)Small(q) * Small(rowLength);
        return IsReal(type) ? Make<double>() : Make<Complex>();

        Matrix Make<T>() where T : unmanaged, INumberBase<T>
        {
            using var scratch = Workspace.Open();
            Mat<T> first = scratch.Copy<T>(Block<T>(row, width, p, width)).Transposed(scratch);
            return Matrix.Of(QtMatrix.BlockToeplitz<T>(Block<T>(column, height, q, height), first, Context(context)));
        }
    });

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_from_components")]
    public static Status FromComponents(long p, long q, nint* components, nint* result) => Call.Make(result, () =>
    {
        Deref(components);
        nint[] handles = [.. new Span<nint>(components, Small((long)Small(p) * Small(q), "p q"))];
        return Array.TrueForAll(handles, component => IsReal(component)) ? Make<double>() : Make<Complex>();

        Matrix Make<T>() where T : unmanaged, INumberBase<T>
        {
            var table = new QtMatrix<T>[p, q];
            for (int k = 0; k < handles.Length; k++)
                table[k % p, k / p] = InfiniteOperand<T>(handles[k], "component");
            return Matrix.Of(QtMatrix.FromComponents(table));
        }
    });

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_component")]
    public static Status Component(nint a, long row, long column, nint* result) => Call.Make(result, () => IsReal(a)
        ? Matrix.Of(InfiniteOperand<double>(a).Component(Small(row), Small(column)))
        : Matrix.Of(InfiniteOperand<Complex>(a).Component(Small(row), Small(column))));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_matrix_regroup")]
    public static Status Regroup(nint a, long factor, nint* result) => Call.Make(result, () => IsReal(a)
        ? Matrix.Of(InfiniteOperand<double>(a).Regroup(Small(factor)))
        : Matrix.Of(InfiniteOperand<Complex>(a).Regroup(Small(factor))));
}
