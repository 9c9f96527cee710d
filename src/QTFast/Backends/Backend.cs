using System.Runtime.InteropServices;
using QTFast.Kernels.Managed;
using QTFast.Kernels.Simd;
using QTFast.Native;
using QTFast.Native.Loading;
using QTFast.Native.Mkl;
using QTFast.Native.OpenBlas;

namespace QTFast.Backends;

/// <summary>
/// The supplier of FFTs and dense linear algebra. A back end is immutable and safe to share. Two are equal if they call the same
/// loaded library, by whichever name or path it was found.
/// </summary>
public sealed class Backend
{
    internal Backend(IBackend routines) => Routines = routines;

    /// <summary>QTFast's own vectorised routines, which need nothing installed.</summary>
    public static Backend Managed { get; } = new(ManagedBackend.Instance);

    /// <summary>
    /// The managed routines, except in calls so large that an installed native library is faster. No library is looked for
    /// before such a call. The choice depends only on sizes and on what is installed, so results repeat.
    /// </summary>
    public static Backend Auto { get; } = new(new AutoBackend());

    /// <summary>The names that <see cref="FromName"/> knows.</summary>
    public static IReadOnlyList<string> Names => ["auto", "managed", "mkl", "openblas"];

    /// <summary>One of <see cref="Names"/>.</summary>
    public string Name => Routines.Name;

    /// <summary>
    /// A few lines for a person: the library's version and file, and which routines the managed code serves instead; or the
    /// managed code's vector width. For <see cref="Auto"/>, reading this looks for the native libraries.
    /// </summary>
    public string Description => Routines switch
    {
        NativeBackend native => string.Join(
            Environment.NewLine,
            native.Version,
            $"file: {native.File}",
            $"served by managed code: {(native.Absent.Count == 0 ? "nothing" : string.Join(", ", native.Absent))}"),
        AutoBackend auto => auto.Describe(),
        _ => $"{Dispatch.Bits}-bit vectors on {RuntimeInformation.ProcessArchitecture}",
    };

    internal IBackend Routines { get; }

    /// <summary>Intel's oneMKL.</summary>
    /// <param name="path">
    /// The library's file or folder. Without it, the search goes through <c>QTFAST_MKL_PATH</c>, the application's folder,
    /// <c>MKLROOT</c> and the loader's path.
    /// </param>
    /// <exception cref="BackendUnavailableException">No usable library was found.</exception>
    public static Backend Mkl(string? path = null) => Load(MklLibrary.Instance, path);

    /// <summary>OpenBLAS, with the managed FFT.</summary>
    /// <param name="path">
    /// The library's file or folder. Without it, the search goes through <c>QTFAST_OPENBLAS_PATH</c> and the loader's path.
    /// </param>
    /// <exception cref="BackendUnavailableException">No usable library was found.</exception>
    public static Backend OpenBlas(string? path = null) => Load(OpenBlasLibrary.Instance, path);

    /// <summary>The back end with one of the <see cref="Names"/>, in any case.</summary>
    /// <exception cref="ArgumentException">There is none of that name.</exception>
    /// <exception cref="BackendUnavailableException">Its library was not found.</exception>
    public static Backend FromName(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        return name.ToLowerInvariant() switch
        {
            "auto" => Auto,
            "managed" => Managed,
            "mkl" => Mkl(),
            "openblas" => OpenBlas(),
            _ => throw new ArgumentException($"There is no back end '{name}'. Choose {string.Join(", ", Names)}.", nameof(name)),
        };
    }

    /// <summary>Whether <paramref name="obj"/> is a back end that calls the same routines.</summary>
    public override bool Equals(object? obj) => obj is Backend other && Routines == other.Routines;

    /// <inheritdoc/>
    public override int GetHashCode() => Routines.GetHashCode();

    /// <summary>The <see cref="Name"/>.</summary>
    public override string ToString() => Name;

    private static Backend Load(LibraryKind kind, string? path)
    {
        if (path is not null)
            ArgumentException.ThrowIfNullOrWhiteSpace(path);
        SearchResult search = kind.Search(path);
        string remedy = path is null
            ? $"Install {kind.Title}, or set {kind.PathVariable} to its file or folder."
            : $"There is no usable {kind.Title} at the given path.";
        return new(search.Backend ?? throw new BackendUnavailableException(kind.Name, remedy, search.Failures));
    }
}
