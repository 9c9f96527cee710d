using QTFast.Equations;

namespace QTFast.Functions;

/// <summary>
/// Errors are allotted by estimates. If the measured result shows that these were too hopeful, it is computed again.
/// </summary>
internal static class Tightening
{
    /// <summary>Computes a result that should have the relative error <paramref name="aim"/>, and measures it.</summary>
    public delegate (QtMatrix<T> X, double Residual) Attempt<T>(double aim) where T : unmanaged, INumberBase<T>;

    /// <summary>The best of a few attempts, each of which counts as an iteration.</summary>
    public static (QtMatrix<T> X, double Residual) Best<T>(IterationLog log, double tolerance, Attempt<T> attempt)
        where T : unmanaged, INumberBase<T>
    {
        (QtMatrix<T> X, double Residual)? best = null;
        for (double aim = Math.Clamp(tolerance / 2, Scalar.Epsilon, 1e-3); ;)
        {
            (QtMatrix<T> x, double residual) = attempt(aim);
            log.Record(residual);
            bool stalled = best is { } before && !(residual < before.Residual / 2);
            if (best is null || residual < best.Value.Residual)
                best = (x, residual);
            if (residual <= tolerance / 2 || stalled || aim <= Scalar.Epsilon || log.IsExhausted)
                return best.Value;
            aim = Math.Max(aim * Math.Min(tolerance / 16 / residual, 0.125), Scalar.Epsilon);
        }
    }

    /// <summary>Counts a step that leaves no iterate yet.</summary>
    /// <exception cref="NotConvergedException">It was the last one allowed.</exception>
    public static void Step(this IterationLog log, double estimate)
    {
        log.Record(estimate);
        if (log.IsExhausted)
        {
            throw new NotConvergedException(Text.Of(
                $"The {log.Method} method had no result at the limit of {log.Count} iterations (MaxIterations)."));
        }
    }
}
