using QTFast.Backends;

namespace QTFast.Cli.Running;

/// <summary>What the process ends with.</summary>
internal enum ExitCode
{
    Done = 0,
    BadInput = 2,
    NoUniqueSolution = 3,

    /// <summary>Not converged, or past a limit.</summary>
    NotReached = 4,

    /// <summary>What a shell reports for Ctrl-C.</summary>
    Cancelled = 130,
}

/// <summary>The command line asks for something that cannot be done.</summary>
internal sealed class UsageException(string message) : Exception(message);

/// <summary>What an exception means to someone at the command line.</summary>
internal static class Failure
{
    public static (ExitCode Code, string Cause) Of(Exception exception) => exception switch
    {
        OperationCanceledException => (ExitCode.Cancelled, "Cancelled."),
        NoUniqueSolutionException => (ExitCode.NoUniqueSolution, exception.Message),
        QtException or OverflowException => (ExitCode.NotReached, exception.Message),
        OutOfMemoryException => (ExitCode.NotReached, "The computation ran out of memory."),
        ArgumentException argument => (ExitCode.BadInput, WithoutParameterName(argument)),
        UsageException or BackendUnavailableException or IOException or UnauthorizedAccessException =>
            (ExitCode.BadInput, exception.Message),
        { InnerException: { } inner } => Of(inner),
        _ => (ExitCode.NotReached, $"{exception.Message} ({exception.GetType().Name}: a fault in qtfast or its installation)"),
    };

    private static string WithoutParameterName(ArgumentException exception) =>
        exception.Message.Replace($" (Parameter '{exception.ParamName}')", "", StringComparison.Ordinal);
}
