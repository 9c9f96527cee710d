using System.Text.Json;
using QTFast.Kernels;

namespace QTFast.Cli.Running;

/// <summary>How many digits of a solution can be trusted, from the bound on its condition number or from an estimate.</summary>
/// <param name="ConditionBound">‖L‖ ‖X‖ / ‖C‖.</param>
/// <param name="Residual">The measured relative residual.</param>
/// <param name="Estimate">The estimated relative error, if that was asked for.</param>
internal sealed record DigitsCheck(double ConditionBound, double Residual, double? Estimate)
{
    /// <summary>The relative error that leaves six digits.</summary>
    private const double SixDigits = 1e-6;

    /// <summary>An error within this many times a loose tolerance is what the user asked for.</summary>
    private const double Expected = 100;

    /// <summary>Why there is no estimate, although one was asked for.</summary>
    private string? Obstacle { get; init; }

    /// <summary>Null unless the solution is that of a linear system or equation.</summary>
    public static DigitsCheck? Of(ISolution solution, bool estimates, CancellationToken cancellation)
    {
        if (solution.ConditionBound is not { } bound)
            return null;
        try
        {
            return new(bound, solution.Residual, estimates ? solution.EstimateError(cancellation) : null);
        }
        catch (QtException failure)
        {
            // The solution is still worth delivering.
            return new(bound, solution.Residual, null) { Obstacle = failure.Message };
        }
    }

    /// <summary>Null if there is nothing to warn of.</summary>
    public string? Warning(double tolerance)
    {
        // The residual that was reached counts, not the one that was allowed. Rounding the data does as much harm as ε.
        double error = Estimate ?? ConditionBound * Math.Max(Residual, Scalar.Epsilon);
        string? apology = Obstacle is null ? null : $"The error could not be estimated. {Obstacle}";
        if (error <= Math.Max(SixDigits, Expected * tolerance))
            return apology is null ? null : $"Warning: {apology}";
        int digits = (int)Math.Max(-Math.Log10(error), 0);
        string left = digits == 0 ? "no correct digit" : $"only {Format.Count(digits, "correct digit")}";
        string cause = Text.Of($"Warning: the condition number is at least {ConditionBound:0.0e0}");
        return Estimate is null
            ? $"{cause}, so X may have {left}. {apology ?? "--estimate-error finds out."}"
            : Text.Of($"{cause}, and the estimated error of {error:0.0e0} leaves X {left}.");
    }

    public void Report(Utf8JsonWriter json)
    {
        json.WriteFinite("conditionBound", ConditionBound);
        if (Estimate is { } error)
            json.WriteFinite("errorEstimate", error);
    }
}
