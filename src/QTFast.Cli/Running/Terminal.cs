using QTFast.Files;

namespace QTFast.Cli.Running;

/// <summary>Where a command writes, and how it is told to stop.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error)
{
    /// <summary>Whether a person is watching <see cref="Error"/>, so that progress is worth showing.</summary>
    public bool IsInteractive { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>Reads a matrix file, and warns of what is doubtful in it.</summary>
    public StoredMatrix Read(string path, QtContext context)
    {
        StoredMatrix matrix = QtFile.Read(path, context);
        if (matrix.Warning is { } doubt)
            PrintError($"Warning: {doubt}");
        return matrix;
    }

    /// <summary>Prints a warning, or the cause of a failure. If even that fails, only the exit code reports it.</summary>
    public void PrintError(string cause)
    {
        try
        {
            foreach (string line in cause.Replace(Environment.NewLine, "\n", StringComparison.Ordinal).Split('\n'))
                Error.WriteLine(Format.Printable(line));
            Error.Flush();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
        }
    }
}
