namespace QTFast.Native.Files;

/// <summary>
/// Gives a path the meaning that the system gives it. .NET drops "name/.." by its spelling before it opens or tests any path.
/// So does Windows, but Unix first follows the name, which may be a link, a file or nothing.
/// </summary>
internal static class SystemPath
{
    /// <summary>As many links as Linux follows.</summary>
    private const int MostLinks = 40;

    /// <summary>A path from the root that means the same to the system. It does not look at any file.</summary>
    public static string Absolute(string path)
    {
        if (NamesToFollow(path) == 0)
            return Path.GetFullPath(path);
        return Path.IsPathRooted(path) ? path : Path.Join(Directory.GetCurrentDirectory(), path);
    }

    /// <summary>
    /// A full path that .NET and the system take for the same file. Links after the last ".." are left to the system, which alone
    /// can follow those of /proc.
    /// </summary>
    /// <exception cref="IOException">A name before ".." is not a directory, or links form a loop.</exception>
    /// <exception cref="UnauthorizedAccessException">A directory before ".." may not be searched.</exception>
    public static string ForOpening(string path)
    {
        int count = NamesToFollow(path);
        if (count == 0)
            return Path.GetFullPath(path);
        string[] names = path.Split('/');
        string directory = FollowLinks(string.Join('/', names[..count]), path);
        return Path.GetFullPath(Path.Join(directory, string.Join('/', names[count..])));
    }

    /// <summary>
    /// The full path with every link followed, up to an open descriptor. The file need not exist. This is the name to replace,
    /// and the one by which two paths are compared.
    /// </summary>
    /// <inheritdoc cref="ForOpening" path="/exception"/>
    public static string Resolve(string path)
    {
        string absolute = Absolute(path);
        return IsWindowsDevice(absolute) ? absolute : FollowLinks(absolute, path);
    }

    /// <summary>As <see cref="Directory.Exists"/>: false if the path cannot be followed.</summary>
    public static bool IsDirectory(string path)
    {
        try
        {
            return Directory.Exists(ForOpening(path));
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }

    /// <summary>Whether this is where <c>/dev/stdout</c> and its like lead. Their owner keeps the file open.</summary>
    public static bool IsDescriptor(string path) => path.Split('/') is ["", "dev", "fd", _] or ["", "proc", .., "fd", _];

    /// <summary>Whether this is the full path of <c>NUL</c>, <c>CON</c>, a named pipe or their like.</summary>
    public static bool IsWindowsDevice(string path) =>
        OperatingSystem.IsWindows() && path.Split('\\') is ["", "", ".", _] or ["", "", ".", "pipe", ..];

    /// <summary>
    /// How many of the first names .NET could misread: those up to the last "..", or all if the last is ".", which a file
    /// cannot have after it.
    /// </summary>
    private static int NamesToFollow(string path)
    {
        if (OperatingSystem.IsWindows())
            return 0;
        string[] names = path.Split('/');
        return names[^1] == "." ? names.Length : Array.LastIndexOf(names, "..") + 1;
    }

    /// <summary>
    /// Follows <paramref name="route"/> one name at a time, and names <paramref name="path"/> if that fails.
    /// <see cref="File.ResolveLinkTarget"/> would take ".." in a link by its spelling.
    /// </summary>
    private static string FollowLinks(string route, string path)
    {
        var names = new Stack<string>();
        string resolved = Enter("", Absolute(route));
        for (int links = 0; names.TryPop(out string? name);)
        {
            if (name is "." or ".." && !OperatingSystem.IsWindows())
                RequireSearchable(resolved, path);
            string next = Path.GetFullPath(Path.Join(resolved, name));
            if ((names.Count == 0 && IsDescriptor(next)) || new FileInfo(next).LinkTarget is not { } link)
                resolved = next;
            else if (++links <= MostLinks)
                resolved = Enter(resolved, link);
            else
                throw new IOException($"Cannot follow {path}: its symbolic links form a loop.");
        }
        return resolved;

        // Stacks the names along a path, and returns the directory that they start from. "name/" means "name/.".
        string Enter(string directory, string text)
        {
            if (Path.EndsInDirectorySeparator(text))
                names.Push(".");
            string root = Path.GetPathRoot(text) ?? "";
            string[] steps = text[root.Length..].Split(Path.DirectorySeparatorChar, '/');
            foreach (string step in Enumerable.Reverse(steps).Where(step => step.Length > 0))
                names.Push(step);
            return root.Length == 0 ? directory : root;
        }
    }

    /// <summary>"." and ".." are entries like any other, so only a directory that may be searched has them.</summary>
    private static void RequireSearchable(string directory, string path)
    {
        try
        {
            // This throws if the search is denied, but not if the entry is missing.
            _ = new FileInfo(Path.Join(directory, "entry")).Attributes;
        }
        catch (UnauthorizedAccessException exception)
        {
            throw new UnauthorizedAccessException($"Cannot follow {path}: {directory} may not be searched.", exception);
        }
        if (!Directory.Exists(directory))
            throw new DirectoryNotFoundException($"Cannot follow {path}: there is no directory {directory}.");
    }
}
