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
