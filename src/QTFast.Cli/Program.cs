using System.Runtime.InteropServices;
using System.Text;

namespace QTFast.Cli;

/// <summary>Connects the <see cref="Tool"/> to the process: its streams and its signals.</summary>
internal static class Program
{
    /// <summary>How long a cancelled command has to end by itself. One that waits on a pipe never would.</summary>
    private const int GraceMilliseconds = 3000;

    private static readonly CancellationTokenSource s_cancellation = new();

    private static int Main(string[] args)
    {
        if (OperatingSystem.IsWindows())
            Console.OutputEncoding = Encoding.UTF8;
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Cancel);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Cancel);
        var terminal = new Terminal(Writer(Console.OpenStandardOutput()), Writer(Console.OpenStandardError()))
        {
            IsInteractive = !Console.IsErrorRedirected,
            Cancellation = s_cancellation.Token,
        };
        return (int)Tool.Run(args, terminal);
    }

    private static StreamWriter Writer(Stream stream) => new(stream, new UTF8Encoding(false), bufferSize: 1 << 14);

    /// <summary>When this returns, the signal takes its usual course, if the process is still there.</summary>
    private static void Cancel(PosixSignalContext signal)
    {
        s_cancellation.Cancel();
        Thread.Sleep(GraceMilliseconds);
    }
}
