using System.ComponentModel;
using System.Diagnostics;
using System.IO.Pipes;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace QTFast.Cli.Running;

/// <summary>
/// Runs a command with <c>--repeat</c> in a second process, whose code is all optimised on its first call. The tool normally uses
/// tiered compilation, which starts twice as fast, but reaches full speed only after some tenths of a second: too late for a few
/// repeats of a short computation. The choice between the two cannot be changed once a process is running.
/// </summary>
internal static class Relaunch
{
    private const string TieringVariable = "DOTNET_TieredCompilation";

    /// <summary>
    /// Holds the child's end of a pipe. It closes if the parent is signalled or killed, so no child is left running.
    /// </summary>
    private const string PipeVariable = "QTFAST_PARENT_PIPE";

    /// <summary>Whether the user, or the parent process, has said how to compile.</summary>
    private static bool TieringWasChosen => Environment.GetEnvironmentVariable(TieringVariable) is not null;

    /// <summary>Looks for --repeat without parsing in full, since a wrong answer changes only the speed.</summary>
    public static bool IsWanted(string[] args)
    {
        for (int k = 0; k < args.Length && RuntimeFeature.IsDynamicCodeCompiled; k++)
        {
            if (args[k].StartsWith("--repeat", StringComparison.Ordinal))
                return !TieringWasChosen && args[k..] is not (["--repeat", "1", ..] or ["--repeat=1", ..]);
        }
        return false;
    }

    /// <summary>The child's exit code; null if it could not be started.</summary>
    public static int? Run(string[] args)
    {
        if (Environment.ProcessPath is not { } launcher)
            return null;
        bool byDotnet = Path.GetFileNameWithoutExtension(launcher) == "dotnet";
        using var pipe = new AnonymousPipeServerStream(PipeDirection.Out, HandleInheritability.Inheritable);
        var start = new ProcessStartInfo(launcher, byDotnet ? [Environment.GetCommandLineArgs()[0], .. args] : args)
        {
            Environment =
            {
                [TieringVariable] = "0",
                ["DOTNET_ReadyToRun"] = "0",
                [PipeVariable] = pipe.GetClientHandleAsString(),
            },
        };
        using IDisposable interrupt = Program.On(PosixSignal.SIGINT, pipe.Dispose);
        using IDisposable terminate = Program.On(PosixSignal.SIGTERM, pipe.Dispose);
        try
        {
            using Process child = Process.Start(start)!;
            child.WaitForExit();
            return child.ExitCode;
        }
        catch (Win32Exception)
        {
            return null;
        }
    }

    /// <summary>In a child, runs <paramref name="cancel"/> on another thread once the parent closes the pipe.</summary>
    public static void WhenParentCancels(Action cancel)
    {
        if (Environment.GetEnvironmentVariable(PipeVariable) is { } handle)
            new Thread(() => Watch(handle, cancel)) { IsBackground = true }.Start();
    }

    private static void Watch(string handle, Action cancel)
    {
        using var pipe = new AnonymousPipeClientStream(PipeDirection.In, handle);
        pipe.ReadByte();
        cancel();
    }
}
