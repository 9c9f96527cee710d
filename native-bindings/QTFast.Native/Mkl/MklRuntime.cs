using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using QTFast.Native.Files;
using QTFast.Native.Loading;

namespace QTFast.Native.Mkl;

/// <summary>
/// <c>mkl_rt</c> is only a front: at the first call it loads the rest of MKL and an OpenMP runtime, and ends the process if it
/// cannot. The usual causes can be seen beforehand.
/// </summary>
internal static unsafe class MklRuntime
{
    private const int SequentialLayer = 1;

    /// <summary>Null if it is safe to call the library; otherwise why not.</summary>
    public static string? Prepare(SharedLibrary library)
    {
        // A library with MKL linked in has no layers to choose between.
        const string SetLayer = "MKL_Set_Threading_Layer";
        var setLayer = (delegate* unmanaged[Cdecl]<int, int>)library.Find(SetLayer);
        if (setLayer is null)
            return null;
        string file = library.FileOf(SetLayer);
        string? folder = Path.IsPathRooted(file) ? Path.GetDirectoryName(SystemPath.Resolve(file)) : null;
        if (folder is not null && Directory.GetFiles(folder, "*mkl_core*").Length == 0)
            return "the rest of MKL (mkl_core) is not beside it";
        string[] kernels = Kernels();
        if (folder is not null && !Array.Exists(kernels, name => Directory.GetFiles(folder, $"*{name}.*").Length > 0))
            return $"its kernels for this processor ({string.Join(" or ", kernels)}) are not beside it";

        // With no layer chosen and no runtime for the default one, the host could not have had MKL's threads either.
        if (string.IsNullOrEmpty(Environment.GetEnvironmentVariable("MKL_THREADING_LAYER")) && !HasIntelOpenMp(folder))
            _ = setLayer(SequentialLayer);
        return null;
    }

    /// <summary>MKL loads the kernels for one of Intel's processors, or else the generic ones.</summary>
    private static string[] Kernels()
    {
        const int StartOfGenuineIntel = 0x756E6547;
        bool isIntel = X86Base.IsSupported && X86Base.CpuId(0, 0).Ebx == StartOfGenuineIntel;
        return isIntel && Avx2.IsSupported ? [Avx512F.IsSupported ? "mkl_avx512" : "mkl_avx2", "mkl_def"] : ["mkl_def"];
    }

    private static bool HasIntelOpenMp(string? folder)
    {
        string name =
            OperatingSystem.IsWindows() ? "libiomp5md.dll" : OperatingSystem.IsMacOS() ? "libiomp5.dylib" : "libiomp5.so";
        return (folder is not null && File.Exists(Path.Combine(folder, name))) || NativeLibrary.TryLoad(name, out _);
    }
}
