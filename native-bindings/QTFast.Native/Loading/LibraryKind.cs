using System.Runtime.InteropServices;
using QTFast.Native.Files;

namespace QTFast.Native.Loading;

/// <summary>Where to try a library, and what put that place on the list.</summary>
/// <param name="Source">Such as the name of an environment variable.</param>
/// <param name="File">A full path, or a bare name for the system's loader; null for a variable that is not set.</param>
internal readonly record struct Place(string Source, string? File);

/// <summary>The back end that a search found, if any, and a line for each place that failed before it.</summary>
internal sealed record SearchResult(NativeBackend? Backend, IReadOnlyList<string> Failures);

/// <summary>One kind of native library: where it may be, how to know it, and how to make a back end of it.</summary>
internal abstract class LibraryKind
{
    private readonly Dictionary<nint, NativeBackend> _bound = [];

    /// <summary>The name of its back end.</summary>
    public abstract string Name { get; }

    /// <summary>What its makers call it.</summary>
    public abstract string Title { get; }

    /// <summary>The environment variable that names its file or folder.</summary>
    public abstract string PathVariable { get; }

    /// <summary>An export that no other kind of library has.</summary>
    public abstract string Signature { get; }

    private static OSPlatform CurrentSystem =>
        OperatingSystem.IsWindows() ? OSPlatform.Windows : OperatingSystem.IsMacOS() ? OSPlatform.OSX : OSPlatform.Linux;

    /// <summary>Its file names, the preferred first.</summary>
    public abstract string[] FileNames(OSPlatform system);

    /// <summary>Tries a given file or folder and nothing else; or, given none, every usual place in turn.</summary>
    public SearchResult Search(string? path = null) => Search(
        path is null ? Places(Environment.GetEnvironmentVariable, CurrentSystem) : FileOrFolder("given", path, CurrentSystem));

    public SearchResult Search(IEnumerable<Place> places)
    {
        List<string> failures = [];
        foreach ((string source, string? file) in places)
        {
            string failure = "not set";
            SharedLibrary? library = file is null ? null : SharedLibrary.Load(file, out failure);
            if (library is not null && Share(Respelled(library), out failure) is { } backend)
                return new(backend, failures);
            failures.Add(file is null ? $"{source}: {failure}" : $"{source}: {file}: {failure}");
        }
        return new(null, failures);
    }

    /// <summary>The usual places, in the order in which they are tried.</summary>
    public IEnumerable<Place> Places(Func<string, string?> environment, OSPlatform system) =>
        (environment(PathVariable) is { Length: > 0 } path ? FileOrFolder(PathVariable, path, system) : [new(PathVariable, null)])
            .Concat(OwnPlaces(environment, system))
            .Concat(FileNames(system).Select(name => new Place("system loader", name)));

    /// <summary>
    /// Makes a back end of a library that has the <see cref="Signature"/>. Null, with the reason, if it is unfit.
    /// </summary>
    public abstract NativeBackend? Bind(SharedLibrary library, out string refusal);

    /// <summary>The library with its exports under their usual names, if it is a build that renames them.</summary>
    public virtual SharedLibrary Respelled(SharedLibrary library) => library;

    /// <summary>The places between <see cref="PathVariable"/> and the loader's path.</summary>
    protected virtual IEnumerable<Place> OwnPlaces(Func<string, string?> environment, OSPlatform system) => [];

    protected IEnumerable<Place> Folder(string source, string folder, OSPlatform system) =>
        FileNames(system).Select(name => new Place(source, SystemPath.Absolute(Path.Combine(folder, name))));

    private IEnumerable<Place> FileOrFolder(string source, string path, OSPlatform system) =>
        SystemPath.IsDirectory(path) ? Folder(source, path, system) : [new(source, SystemPath.Absolute(path))];

    /// <summary>
    /// One back end for each loaded library, by whichever name it is reached, since it guards that library's state.
    /// </summary>
    private NativeBackend? Share(SharedLibrary library, out string refusal)
    {
        refusal = $"not {Title}: it does not export {Signature}";
        nint identity = library.Find(Signature);
        if (identity == 0)
            return null;
        lock (_bound)
        {
            if (!_bound.TryGetValue(identity, out NativeBackend? backend) && (backend = Bind(library, out refusal)) is not null)
                _bound.Add(identity, backend);
            return backend;
        }
    }
}
