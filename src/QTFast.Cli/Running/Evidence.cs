namespace QTFast.Cli.Running;

/// <summary>
/// How a result was found, and how good it is: the relative residual measured on the result itself, and the method's estimate of
/// it after each iteration.
/// </summary>
internal sealed record Evidence(string Method, double Residual, IReadOnlyList<double> History)
{
    public static Evidence Of(ISolution solution) => new(solution.Method, solution.Residual, solution.History);

    /// <summary>Several solves as one: all their methods and iterations, and their worst residual.</summary>
    public static Evidence Together(IReadOnlyCollection<Evidence> parts) => new(
        string.Join('+', parts.Select(part => part.Method).Distinct()),
        parts.Max(part => part.Residual),
        [.. parts.SelectMany(part => part.History)]);
}
