using System.Globalization;
using System.Runtime.InteropServices;
using QTFast.Native.Dense;
using QTFast.Native.Loading;

namespace QTFast.Native.OpenBlas;

/// <summary>OpenBLAS: BLAS and LAPACK, and no FFT.</summary>
internal sealed unsafe class OpenBlasLibrary : LibraryKind
{
    private OpenBlasLibrary()
    {
    }

    /// <summary>The answers of <c>openblas_get_parallel</c>.</summary>
    private enum Threading
    {
        Sequential,
        Pthreads,
        OpenMp,
    }

    public static OpenBlasLibrary Instance { get; } = new();

    public override string Name => "openblas";

    public override string Title => "OpenBLAS";

    public override string PathVariable => "QTFAST_OPENBLAS_PATH";

    public override string Signature => "openblas_get_config";

    public override string[] FileNames(OSPlatform system) =>
        system == OSPlatform.Windows ? ["libopenblas.dll", "openblas.dll"]
        : system == OSPlatform.OSX ? ["libopenblas.0.dylib", "libopenblas.dylib"]
        : ["libopenblas.so.0", "libopenblas.so"];

    /// <summary>The builds in SciPy's and NumPy's wheels have a prefix, and those with 64-bit integers a suffix.</summary>
    public override SharedLibrary Respelled(SharedLibrary library)
    {
        (string Prefix, string Suffix)[] spellings = [("", ""), ("scipy_", ""), ("scipy_", "64_"), ("", "64_")];
        (string prefix, string suffix) =
            spellings.FirstOrDefault(s => library.Find(s.Prefix + Signature + s.Suffix) != 0, spellings[0]);
        return new(library.Name, symbol => library.Find(IsOfOpenMp(symbol) ? symbol : prefix + symbol + suffix));

        static bool IsOfOpenMp(string symbol) => symbol.StartsWith("omp_", StringComparison.Ordinal);
    }

    public override NativeBackend? Bind(SharedLibrary library, out string refusal)
    {
        string configuration = Marshal.PtrToStringUTF8(((delegate* unmanaged[Cdecl]<nint>)library.Find(Signature))()) ?? Title;
        refusal = "it does not export the functions that set its threads";
        if (Threads(library, configuration) is not { } threads)
            return null;
        refusal = IntegerWidth.Refusal(library, threads) ?? "";

        // Its complex kernels read one stride past the end of a strided vector: in 0.3.21, zgemv and zdotu do.
        return refusal == "" ? new(this, library, configuration.Trim(), threads, fourier: null, overReads: true) : null;
    }

    private static ThreadSetting? Threads(SharedLibrary library, string configuration)
    {
        nint parallel = library.Find("openblas_get_parallel");
        nint get = library.Find("openblas_get_num_threads"), set = library.Find("openblas_set_num_threads");
        if (parallel == 0 || get == 0 || set == 0)
            return null;
        var threading = (Threading)((delegate* unmanaged[Cdecl]<int>)parallel)();

        // A sequential build has no locks round its buffers unless it was asked for them, and does not say whether it was.
        var global = new GlobalThreadSetting(get, set, threading == Threading.Sequential ? 1 : MostCallers(configuration));
        nint ompGet = library.Find("omp_get_max_threads"), ompSet = library.Find("omp_set_num_threads");
        return threading == Threading.OpenMp && ompGet != 0 && ompSet != 0
            ? new OpenMpThreadSetting(global, ompGet, ompSet)
            : global;
    }

    /// <summary>
    /// Its table of buffers is sized by the MAX_THREADS it was built with, and it ends the process when they run out.
    /// </summary>
    private static int MostCallers(string configuration)
    {
        const string Key = "MAX_THREADS=";
        string? word = Array.Find(configuration.Split(' '), word => word.StartsWith(Key, StringComparison.Ordinal));
        return int.TryParse(word?[Key.Length..], CultureInfo.InvariantCulture, out int most) && most > 0 ? most : int.MaxValue;
    }
}
