using System.Runtime.InteropServices;
using QTFast.Kernels;

namespace QTFast.Tests.Support;

/// <summary>
/// Memory that ends at, or starts after, a page that may not be touched, so that a kernel that strays ends the test run.
/// On Windows the same layout is used without the protection.
/// </summary>
internal sealed unsafe partial class GuardedMemory(bool guardBefore) : IDisposable
{
    private const int NoAccess = 0, ReadWrite = 3;
    private static readonly nuint s_page = (nuint)Environment.SystemPageSize;
    private readonly List<(nint Start, nuint Bytes)> _regions = [];

    public Span<T> Copy<T>(ReadOnlySpan<T> source) where T : unmanaged
    {
        nuint bytes = (nuint)source.Length * (nuint)sizeof(T), inner = (bytes + s_page - 1) / s_page * s_page;
        byte* start = (byte*)NativeMemory.AlignedAlloc(inner + 2 * s_page, s_page);
        _regions.Add(((nint)start, inner + 2 * s_page));
        Protect(start, s_page, NoAccess);
        Protect(start + s_page + inner, s_page, NoAccess);
        var span = new Span<T>(start + s_page + (guardBefore ? 0 : inner - bytes), source.Length);
        source.CopyTo(span);
        return span;
    }

    /// <summary>A guarded copy with <paramref name="gap"/> NaNs between its columns.</summary>
    public MatrixSpan<T> Copy<T>(ReadOnlyMatrixSpan<T> source, int gap) where T : unmanaged
    {
        int stride = source.Rows + gap;
        var data = new T[source.IsEmpty ? 0 : stride * source.Columns - gap];
        data.AsSpan().Fill(Scalar.From<T>(double.NaN, double.NaN));
        var matrix = new MatrixSpan<T>(Copy<T>(data), source.Rows, source.Columns, stride);
        source.CopyTo(matrix);
        return matrix;
    }

    public void Dispose()
    {
        foreach ((nint start, nuint bytes) in _regions)
        {
            Protect((byte*)start, bytes, ReadWrite);
            NativeMemory.AlignedFree((void*)start);
        }
    }

    private static void Protect(byte* start, nuint bytes, int access)
    {
        if (!OperatingSystem.IsWindows() && MProtect(start, bytes, access) != 0)
            throw new InvalidOperationException("mprotect failed.");
    }

    [LibraryImport("libc", EntryPoint = "mprotect")]
    private static partial int MProtect(byte* start, nuint bytes, int access);
}
