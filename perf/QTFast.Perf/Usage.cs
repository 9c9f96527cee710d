using System.CommandLine;
using System.ComponentModel;

namespace QTFast.Perf;

/// <summary>Runs a command, and turns bad usage into a message and the exit code 2.</summary>
internal static class Usage
{
    public static int Invoke(RootCommand root, string[] arguments, TextWriter output, TextWriter error)
    {
        try
        {
            ParseResult parsed = root.Parse(arguments);
            return parsed.Errors is [var first, ..]
                ? throw new UsageException(first.Message)
                : parsed.Invoke(new() { Output = output, Error = error, EnableDefaultExceptionHandler = false });
        }
        catch (Exception exception)
            when (exception is UsageException or IOException or UnauthorizedAccessException or Win32Exception)
        {
            error.WriteLine(exception.Message);
            return 2;
        }
    }
}

internal sealed class UsageException(string message) : Exception(message);
