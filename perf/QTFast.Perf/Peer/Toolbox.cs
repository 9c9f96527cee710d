using System.Diagnostics;
using QTFast.Perf.Workloads;

namespace QTFast.Perf.Peer;

/// <summary>One try of the toolbox. Without an answer its error is infinite, and <paramref name="How"/> says why.</summary>
internal sealed record Attempt(string How, double Seconds = double.PositiveInfinity, double Error = double.PositiveInfinity)
{
    /// <summary>Far looser than what is asked of QTFast.</summary>
    public const double UsableError = 1e-8;

    public bool IsUsable => Error < UsableError;
}

/// <summary>cqt-toolbox, run under Octave on one thread. Starting Octave and reading the inputs are not timed.</summary>
/// <param name="Folder">A checkout of the toolbox.</param>
/// <param name="Limit">The seconds that each try may take.</param>
/// <param name="Repeating">The seconds for which a try is repeated, to find its least time.</param>
internal sealed record Toolbox(string Folder, double Limit, double Repeating)
{
    private const string Octave = "octave-cli";

    /// <summary>Ample for Octave to start, and to read and write the matrices.</summary>
    private const double Overhead = 3;

    /// <summary>The first line of Octave's own account of itself.</summary>
    /// <exception cref="System.ComponentModel.Win32Exception">Octave is not installed.</exception>
    public static string OctaveVersion()
    {
        using Process octave = Process.Start(new ProcessStartInfo(Octave, "--version") { RedirectStandardOutput = true })!;
        return octave.StandardOutput.ReadToEnd().Split('\n')[0].Trim();
    }

    /// <summary>The fastest usable answer over its methods and its two ways to invert; failing that, the most accurate.</summary>
    public Attempt Best(IProblem problem)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("qtfast-perf-");
        try
        {
            using (var inputs = new BinaryWriter(File.Create(Path.Combine(folder.FullName, "inputs"))))
                problem.Export(inputs);
            List<Attempt> attempts = [];
            foreach (string method in MethodsFor(problem.Operation))
            {
                foreach (string inversion in (string[])["cr", "fft"])
                {
                    // A try that has taken twice as long as a usable one cannot win.
                    double toBeat = attempts.Where(a => a.IsUsable).Min(a => (double?)a.Seconds) ?? Limit;
                    double limit = Math.Min(Limit, Overhead + Repeating + 2 * toBeat);
                    attempts.Add(Try(problem, folder.FullName, method, inversion, limit));
                }
            }
            return attempts.Where(a => a.IsUsable).MinBy(a => a.Seconds) ?? attempts.MinBy(a => a.Error)!;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static string[] MethodsFor(Operation operation) => operation switch
    {
        Operation.Stein => ["galerkin", "fixedpoint"],
        Operation.Quadratic => ["shifted", "cr", "quadnewt"],
        _ => ["default"],
    };

    private Attempt Try(IProblem problem, string folder, string method, string inversion, double limit)
    {
        string driver = Path.Combine(AppContext.BaseDirectory, "Peer", "drive.m"), how = $"{method}, {inversion} inversion";
        string[] arguments =
            ["--norc", "--no-history", driver, Folder, $"{problem.Operation}", method, inversion, $"{Repeating}"];
        var start = new ProcessStartInfo(Octave, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["OPENBLAS_NUM_THREADS"] = "1", ["OMP_NUM_THREADS"] = "1" },
        };
        Array.ForEach(Machine.OpenBlasOverrides, name => start.Environment.Remove(name));

        using Process octave = Process.Start(start)!;
        octave.BeginOutputReadLine();
        Task<string> complaints = octave.StandardError.ReadToEndAsync();
        if (!octave.WaitForExit(TimeSpan.FromSeconds(limit)))
        {
            octave.Kill(entireProcessTree: true);
            octave.WaitForExit();
            return new($"over {limit:0.#} s");
        }
        if (octave.ExitCode != 0)
            return new(complaints.Result.Trim().Split('\n')[0] is { Length: > 0 } line ? line : $"exit code {octave.ExitCode}");

        using var answer = new BinaryReader(File.OpenRead(Path.Combine(folder, "answer")));
        double seconds = Exchange.ReadArray<double>(answer)[0, 0];
        try
        {
            return problem.Judge(answer) is var error && double.IsFinite(error) ? new(how, seconds, error) : new("overflow");
        }
        catch (Exception exception) when (exception is ArgumentException or LimitExceededException)
        {
            return new(exception.Message);
        }
    }
}
