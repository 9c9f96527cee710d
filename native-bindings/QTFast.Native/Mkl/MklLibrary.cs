using System.Runtime.InteropServices;
using System.Text;
using QTFast.Native.Dense;
using QTFast.Native.Loading;

namespace QTFast.Native.Mkl;

/// <summary>Intel's oneMKL, as <c>mkl_rt</c> or as any library that has it linked in and exports it.</summary>
internal sealed unsafe class MklLibrary : LibraryKind
{
    private const string RootVariable = "MKLROOT";

    private MklLibrary()
    {
    }

    public static MklLibrary Instance { get; } = new();

    public override string Name => "mkl";

    public override string Title => "MKL";

    public override string PathVariable => "QTFAST_MKL_PATH";

    public override string Signature => "MKL_Get_Version_String";

    public override string[] FileNames(OSPlatform system) =>
        Array.ConvertAll([".3", ".2", ".1", ""], version =>
            system == OSPlatform.Windows ? $"mkl_rt{version}.dll"
            : system == OSPlatform.OSX ? $"libmkl_rt{version}.dylib"
            : $"libmkl_rt.so{version}");

    public override NativeBackend? Bind(SharedLibrary library, out string refusal)
    {
        refusal = "MKL runs on x86 processors only";
        if (RuntimeInformation.ProcessArchitecture is not (Architecture.X64 or Architecture.X86))
            return null;
        refusal = "it does not export MKL_Set_Num_Threads_Local";
        if (library.Find("MKL_Set_Num_Threads_Local") is not (not 0 and var setLocal))
            return null;
        var threads = new MklThreadSetting(setLocal);
        refusal = MklRuntime.Prepare(library) ?? IntegerWidth.Refusal(library, threads) ?? "";
        if (refusal != "")
            return null;
        DftiFourier? fourier = Dfti.Bind(library, threads) is { } dfti ? new(dfti) : null;
        return new(this, library, Version(library), threads, fourier, overReads: false);
    }

    protected override IEnumerable<Place> OwnPlaces(Func<string, string?> environment, OSPlatform system)
    {
        const string Beside = "beside the application";
        bool windows = system == OSPlatform.Windows;

        // A build for no particular runtime keeps each NuGet package's native files in a folder for their own.
        string family = windows ? "win" : system == OSPlatform.OSX ? "osx" : "linux";
        string runtime = family + (Environment.Is64BitProcess ? "-x64" : "-x86");
        IEnumerable<Place> places = Folder(Beside, AppContext.BaseDirectory, system)
            .Concat(Folder(Beside, Path.Combine(AppContext.BaseDirectory, "runtimes", runtime, "native"), system));
        if (environment(RootVariable) is not { Length: > 0 } root)
            return places.Append(new(RootVariable, null));

        // oneAPI since 2024 and conda; then the older oneAPI.
        string[] folders = windows ? ["bin", "redist/intel64"] : ["lib", "lib/intel64"];
        return places.Concat(folders.SelectMany(folder => Folder(RootVariable, Path.Combine(root, folder), system)));
    }

    private string Version(SharedLibrary library)
    {
        // The text may be padded with blanks and not terminated.
        Span<byte> text = stackalloc byte[256];
        text.Clear();
        fixed (byte* start = text)
            ((delegate* unmanaged[Cdecl]<byte*, int, void>)library.Find(Signature))(start, text.Length - 1);
        return Encoding.ASCII.GetString(text[..text.IndexOf((byte)0)]).Trim();
    }
}
