using System.Diagnostics;
using System.Formats.Tar;

namespace QTFast.Perf.Comparing;

/// <summary>A commit of the repository in which the suite was built.</summary>
internal sealed record Commit(string Hash)
{
    public string Name => Hash[..7];

    private static string Repository => Output(AppContext.BaseDirectory, "git", "rev-parse", "--show-toplevel");

    public static Commit Named(string revision)
    {
        string repository = Repository;
        try
        {
            return new(Output(repository, "git", "rev-parse", "--verify", "--end-of-options", $"{revision}^{{commit}}"));
        }
        catch (IOException)
        {
            throw new UsageException($"There is no commit '{revision}'.");
        }
    }

    /// <summary>The folder with the library's assemblies, which are built on first use.</summary>
    public string Library(TextWriter progress)
    {
        string folder = Path.Combine(Repository, "artifacts", "commits", Hash);
        if (Directory.Exists(folder))
            return folder;
        progress.WriteLine($"Building {Name}.");

        // A build that is interrupted must not pass for a whole one.
        string unfinished = $"{folder}-{Environment.ProcessId}";
        Build(unfinished);
        Directory.Move(unfinished, folder);
        return folder;
    }

    /// <summary>The sources lie outside the checkout, whose settings they would otherwise inherit.</summary>
    private void Build(string into)
    {
        using var sources = new TemporaryFolder();
        string archive = sources.PathOf("sources.tar");
        Output(Repository, "git", "archive", "--output", archive, Hash);
        TarFile.ExtractToDirectory(archive, sources.Path, overwriteFiles: false);

        // The runtime refuses an assembly of a lower version than the worker was compiled against.
        const string HighestVersion = "-p:AssemblyVersion=65534.0.0.0";
        Output(
            sources.Path, Child.Host, "build", "src/QTFast", "-c", "Release", "-o", into, "-p:RunAnalyzers=false", HighestVersion,
            "--disable-build-servers");
    }

    /// <summary>Runs a program in a folder, and gives what it printed.</summary>
    private static string Output(string folder, string program, params string[] arguments)
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output.Trim()
            : throw new IOException($"{program} {arguments[0]} ended with code {process.ExitCode}.\n{output}{errors.Result}");
    }
}
