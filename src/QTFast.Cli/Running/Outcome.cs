using System.Text.Json;
using QTFast.Files;

namespace QTFast.Cli.Running;

/// <summary>
/// What a computation gave. Each way to present it is a function, so that only those that were asked for cost anything.
/// </summary>
internal sealed record Outcome
{
    public required Evidence Evidence { get; init; }

    /// <summary>Writes the result to the file that <c>-o</c> names.</summary>
    public required Action<string> Save { get; init; }

    /// <summary>Writes the feedback gain, if the result has one.</summary>
    public Action<Stream, QtFileFormat>? WriteGain { get; init; }

    /// <summary>Describes the result to a person.</summary>
    public required Action<TextWriter> Print { get; init; }

    public required Func<Figure> Picture { get; init; }

    /// <summary>Whether <see cref="Print"/> says more than the saved result does, and so is wanted beside it.</summary>
    public bool AlwaysPrints { get; init; }

    /// <summary>How many digits can be trusted, if the result solves a linear system or equation.</summary>
    public DigitsCheck? Digits { get; init; }

    /// <summary>What the user must be told on standard error, although the command succeeds.</summary>
    public IEnumerable<string> Warnings { get; init; } = [];

    /// <summary>Adds the command's own properties to the report.</summary>
    public Action<Utf8JsonWriter>? Facts { get; init; }
}
