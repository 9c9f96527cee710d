using QTFast.Files;
using QTFast.Native.Files;

namespace QTFast.Cli.Running;

/// <summary>The files that a command is to write: <c>-o</c>, <c>--report</c>, <c>--plot</c> and <c>--gain</c>.</summary>
internal sealed record OutputFiles(string? Result, string? Report, string? Plot, string? Gain = null)
{
    /// <summary>Finds out, before any work is done and without changing a file, whether each can be written.</summary>
    /// <param name="inputs">The files that are read. The result may replace one; no other output may.</param>
    public void Check(IEnumerable<string> inputs)
    {
        if (Plot is not null && !Plot.EndsWith(".png", StringComparison.OrdinalIgnoreCase))
            throw new UsageException($"--plot writes a PNG picture, so '{Plot}' must end in .png.");
        var taken =
            new Dictionary<string, string>(OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase);
        Claim("-o", Result);
        foreach (string input in inputs)
            taken.TryAdd(SystemPath.Resolve(input), "an input");
        Claim("--report", Report);
        Claim("--plot", Plot);
        Claim("--gain", Gain);

        void Claim(string option, string? path)
        {
            if (path is null)
                return;
            if (OperatingSystem.IsWindows() ? path.Equals("NUL", StringComparison.OrdinalIgnoreCase) : path == "/dev/null")
                return;
            string target = AtomicFile.RequireWritable(path);
            if (!taken.TryAdd(target, option))
                throw new UsageException($"{option} and {taken[target]} are the same file, '{path}'.");
        }
    }

    /// <summary>The writes are nested, so that every file is on disk under a temporary name before any takes its own.</summary>
    public void Write(Action<string>? saveResult, byte[]? report, byte[]? plot, byte[]? gain = null) =>
        WriteAround(Plot, plot, () => WriteAround(Report, report, () => WriteAround(Gain, gain, () =>
        {
            if (Result is not null)
                saveResult?.Invoke(Result);
        })));

    public static void Save(string path, byte[] content) => AtomicFile.Write(path, stream => stream.Write(content));

    /// <summary>Writes a temporary file, runs <paramref name="rest"/>, and renames the file only if that succeeds.</summary>
    private static void WriteAround(string? path, byte[]? content, Action rest)
    {
        if (path is null)
            rest();
        else
            AtomicFile.Write(path, stream => stream.Write(content), beforeRename: rest);
    }
}
