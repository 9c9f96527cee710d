namespace QTFast.Foundation;

/// <summary>The iterations of one solve: it counts them against the cap, keeps their history and reports them.</summary>
internal sealed class IterationLog(int cap, IProgress<Iteration>? progress = null)
{
    /// <summary>A relative residual under which rounding errors are what stops a method.</summary>
    public const double NearRounding = 1e-13;

    /// <summary>A relative residual that no other method would improve on.</summary>
    private const double AtRounding = 16 * Scalar.Epsilon;

    private readonly List<double> _history = [];

    /// <summary>The name of the method that is running, for the user. No decision depends on it.</summary>
    public string Method { get; set; } = "";

    public IReadOnlyList<double> History => _history.AsReadOnly();

    public int Remaining => cap - _history.Count;

    public bool IsExhausted => Remaining <= 0;

    /// <summary>The reason to stop if the iterations have run out; null if they have not.</summary>
    public Failure? Exhausted => IsExhausted
        ? Stop(Cause.IterationLimit, Text.Of($"it stopped at the limit of {cap} iterations (MaxIterations)"))
        : null;

    public void Record(double relativeResidual)
    {
        _history.Add(relativeResidual);
        progress?.Report(new(_history.Count, relativeResidual, Method));
    }

    /// <summary>Counts a step that leaves no iterate yet, and ends the call if it was the last one allowed.</summary>
    public void RecordPartial(double estimate)
    {
        Record(estimate);
        if (IsExhausted)
        {
            throw new NotConvergedException(
                Text.Of($"The {Method} method had no result at the limit of {cap} iterations (MaxIterations)."));
        }
    }

    /// <summary>A reason for the running method to stop.</summary>
    public Failure Stop(Cause cause, string clause) => new(cause, $"The {Method} method did not converge: {clause}.");

    /// <summary>Holds a measured iterate against the tolerance, unless it has failed already.</summary>
    public Attempt<TValue> Judge<TValue>(Attempt<TValue> x, double tolerance) =>
        x.Failure is null ? Judge(x.Value, x.Residual, tolerance) : x;

    /// <summary>Holds a measured iterate against the tolerance. A method may have reported why it stopped.</summary>
    public Attempt<TValue> Judge<TValue>(TValue x, double residual, double tolerance, Failure? reported = null)
    {
        if (residual <= tolerance)
            return new(x, residual);
        Failure failure = residual < NearRounding
            ? Stop(Cause.Rounding, "rounding errors put the tolerance out of reach")
            : reported ?? Stop(Cause.Stagnation, "the residual stopped falling");
        failure = residual <= AtRounding ? failure with { IsConclusive = true } : failure;
        return new(x, double.IsNaN(residual) ? double.PositiveInfinity : residual, Exhausted ?? failure);
    }
}
