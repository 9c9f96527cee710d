using QTFast.Backends;

namespace QTFast.Cli.Running;

/// <summary>What an exception means to someone at the command line.</summary>
internal static class Diagnosis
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
