using System.Text.Json;

namespace QTFast.Cli.Running;

/// <summary>
/// What a computation gave. Each way to present it is a function, so that only those that were asked for cost anything.
/// </summary>
internal sealed record Outcome
{
    public required Evidence Evidence { get; init; }

    /// <summary>Writes the result to the file that <c>-o</c> names.</summary>
    public required Action<string> Save { get; init; }

    /// <summary>Describes the result to a person.</summary>
    public required Action<TextWriter> Print { get; init; }

    public required Func<Figure> Picture { get; init; }

    /// <summary>Whether <see cref="Print"/> says more than the saved result does, and so is wanted beside it.</summary>
    public bool AlwaysPrints { get; init; }

    /// <summary>Adds the command's own properties to the report.</summary>
    public Action<Utf8JsonWriter>? Facts { get; init; }
}

/// <summary>How a result was found, and how good it is.</summary>
/// <param name="Method">The method that gave it.</param>
/// <param name="Residual">The relative residual, measured on the result itself.</param>
/// <param name="History">The method's estimate of the residual after each iteration.</param>
internal sealed record Evidence(string Method, double Residual, IReadOnlyList<double> History)
{
    public static Evidence Of<T>(Solution<T> solution) where T : unmanaged, INumberBase<T> =>
        new(solution.Method, solution.Residual, solution.History);

    /// <summary>Several solves as one: all their methods and iterations, and their worst residual.</summary>
    public static Evidence Together(IReadOnlyCollection<Evidence> parts) => new(
        string.Join('+', parts.Select(part => part.Method).Distinct()),
        parts.Max(part => part.Residual),
        [.. parts.SelectMany(part => part.History)]);
}
