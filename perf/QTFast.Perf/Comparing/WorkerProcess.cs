using System.Diagnostics;
using System.Text.Json;

namespace QTFast.Perf.Comparing;

/// <summary>The worker, on one build of the library. It starts when it is needed, and again if it had to be stopped.</summary>
internal sealed class WorkerProcess : IDisposable
{
    private static readonly string[] s_assemblies = ["QTFast.dll", "QTFast.Kernels.dll", "QTFast.Native.dll"];

    private readonly TemporaryFolder _folder = new();
    private readonly string _program;
    private readonly TimeSpan _limit;
    private readonly bool _isPinned;
    private Process? _process;

    /// <summary>Copies the worker, the library and the suite's own runtime settings to a folder.</summary>
    /// <param name="library">The folder with the library's assemblies.</param>
    /// <param name="limit">The time within which each request must be answered.</param>
    /// <param name="isPinned">Whether it keeps to the one core that all pinned workers share.</param>
    public WorkerProcess(string library, TimeSpan limit, bool isPinned)
    {
        const string Settings = ".runtimeconfig.json";
        string worker = typeof(Server).Assembly.Location, suite = typeof(WorkerProcess).Assembly.Location;
        (_limit, _isPinned) = (limit, isPinned);
        _program = _folder.PathOf(Path.GetFileName(worker));
        File.Copy(worker, _program);
        File.Copy(Path.ChangeExtension(suite, Settings), Path.ChangeExtension(_program, Settings));
        foreach (string assembly in s_assemblies)
            File.Copy(Path.Combine(library, assembly), _folder.PathOf(assembly));
    }

    /// <exception cref="RefusedException">The worker refused, crashed, or took too long.</exception>
    public Reply Ask(Request request)
    {
        Reply reply = JsonSerializer.Deserialize<Reply>(Exchange(JsonSerializer.Serialize(request)))!;
        return reply.Refusal is null ? reply : throw new RefusedException(reply.Refusal);
    }

    public void Dispose()
    {
        Stop();
        _folder.Dispose();
    }

    private string Exchange(string line)
    {
        _process ??= Start();
        _process.StandardInput.WriteLine(line);

        // An asynchronous read would leave the thread pool spinning while the worker is timed.
        string? answer;
        Process process = _process;
        using var deadline = new CancellationTokenSource(_limit);
        using (deadline.Token.Register(process.Kill))
            answer = process.StandardOutput.ReadLine();
        if (answer is not null && !deadline.IsCancellationRequested)
            return answer;
        Stop();
        throw new RefusedException(
            deadline.IsCancellationRequested ? $"No answer within {Show.Time(_limit.TotalSeconds)}." : "The worker crashed.");
    }

    /// <remarks>
    /// Cores can differ in speed by a third for seconds on end, as in a virtual machine, and a process tends to stay on its core.
    /// Turns even that out only if they are taken on the same one.
    /// </remarks>
    private Process Start()
    {
        var start = new ProcessStartInfo(Child.Host, [_program]) { RedirectStandardInput = true, RedirectStandardOutput = true };
        Process process = Process.Start(start)!;
        if (_isPinned && (OperatingSystem.IsLinux() || OperatingSystem.IsWindows()))
            process.ProcessorAffinity = (nint)1 << BitOperations.Log2((nuint)process.ProcessorAffinity);
        return process;
    }

    private void Stop()
    {
        _process?.Kill();
        _process?.WaitForExit();
        _process?.Dispose();
        _process = null;
    }
}
