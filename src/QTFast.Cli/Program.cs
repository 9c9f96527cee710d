using System.Runtime.InteropServices;
using System.Text;

namespace QTFast.Cli;

/// <summary>Chooses how the <see cref="Tool"/> is compiled, and connects it to the process's streams and signals.</summary>
internal static class Program
{
    /// <summary>How long a cancelled command has to end by itself. One that waits on a pipe never would.</summary>
    private const int GraceMilliseconds = 3000;

    private static int Main(string[] args)
    {
        if (Relaunch.IsWanted(args) && Relaunch.Run(args) is { } exitCode)
            return exitCode;
        if (OperatingSystem.IsWindows())
            UseUtf8UntilExit();
        var cancellation = new CancellationTokenSource();
        using IDisposable interrupt = On(PosixSignal.SIGINT, Cancel), terminate = On(PosixSignal.SIGTERM, Cancel);
        Relaunch.WhenParentCancels(Cancel);
        var terminal = new Terminal(Writer(Console.OpenStandardOutput()), Writer(Console.OpenStandardError()))
        {
            IsInteractive = !Console.IsErrorRedirected,
            Cancellation = cancellation.Token,
        };
        return (int)Tool.Run(args, terminal);

        void Cancel()
        {
            cancellation.Cancel();
            Thread.Sleep(GraceMilliseconds);
            Environment.Exit((int)ExitCode.Cancelled);
        }
    }

    /// <summary>Handles a signal with an action, in place of its default effect.</summary>
    public static IDisposable On(PosixSignal signal, Action action) => PosixSignalRegistration.Create(signal, context =>
    {
        context.Cancel = true;
        action();
    });

    /// <summary>The code page belongs to the console, and outlasts the process.</summary>
    private static void UseUtf8UntilExit()
    {
        Encoding original = Console.OutputEncoding;
        Console.OutputEncoding = Encoding.UTF8;
        AppDomain.CurrentDomain.ProcessExit += (_, _) => Console.OutputEncoding = original;
    }

    private static StreamWriter Writer(Stream stream) => new(stream, new UTF8Encoding(false), bufferSize: 1 << 14);
}
