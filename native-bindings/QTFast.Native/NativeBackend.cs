using QTFast.Kernels.Managed;
using QTFast.Native.Dense;
using QTFast.Native.Loading;

namespace QTFast.Native;

/// <summary>A back end on a native library. The managed routines serve for whatever that library lacks.</summary>
internal sealed class NativeBackend : IBackend
{
    private readonly LibraryKind _kind;

    /// <param name="kind">What the library is.</param>
    /// <param name="library">Its exports.</param>
    /// <param name="version">What it says of itself.</param>
    /// <param name="threads">How to keep a call on one thread.</param>
    /// <param name="fourier">Its transforms, if it has any.</param>
    /// <param name="overReads">Whether it may read one column past the end of a complex matrix.</param>
    public NativeBackend(
        LibraryKind kind, SharedLibrary library, string version, ThreadSetting threads, IFourier? fourier, bool overReads)
    {
        _kind = kind;
        Library = library;
        Version = version;
        var real = new Lapack<double>(library);
        var complex = new Lapack<Complex>(library);
        Real = new LapackDense<double>(real, threads, ManagedBackend.Instance.Real, spareColumn: false);
        Complex = new LapackDense<Complex>(complex, threads, ManagedBackend.Instance.Complex, spareColumn: overReads);
        Fourier = fourier ?? ManagedBackend.Instance.Fourier;
        Absent = fourier is null ? ["FFT", .. real.Absent, .. complex.Absent] : [.. real.Absent, .. complex.Absent];
    }

    public string Name => _kind.Name;

    public IFourier Fourier { get; }

    public IDense<double> Real { get; }

    public IDense<Complex> Complex { get; }

    public SharedLibrary Library { get; }

    public string Version { get; }

    public string File => Library.FileOf(_kind.Signature);

    /// <summary>The routines that the managed code serves instead.</summary>
    public IReadOnlyList<string> Absent { get; }
}
