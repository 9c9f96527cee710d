namespace QTFast.Equations;

/// <summary>The iterations of one solve: it counts them against the cap, keeps their history and reports them.</summary>
internal sealed class IterationLog(int cap, IProgress<Iteration>? progress = null)
{
    private readonly List<double> _history = [];

    /// <summary>The method that ran last.</summary>
    public string Method { get; set; } = "";

    /// <summary>Why the last method gave up, if it did.</summary>
    public string? Trouble { get; set; }

    /// <summary>A sentence on the problem itself, to go with a failure.</summary>
    public string? Note { get; set; }

    public IReadOnlyList<double> History => _history.AsReadOnly();

    public int Count => _history.Count;

    public int Remaining => cap - Count;

    public bool IsExhausted => Count >= cap;

    public void Record(double relativeResidual)
    {
        _history.Add(relativeResidual);
        progress?.Report(new(Count, relativeResidual, Method));
    }

    /// <summary>The solution, if it meets the context's tolerance.</summary>
    /// <exception cref="NotConvergedException{T}">It does not.</exception>
    public Solution<T> Conclude<T>(QtMatrix<T> x, double residual) where T : unmanaged, INumberBase<T>
    {
        var solution = new Solution<T>(x, residual, History, Method);
        return residual <= x.Context.Tolerance
            ? solution
            : throw new NotConvergedException<T>(Failure(residual, x.Context.Tolerance), solution);
    }

    /// <summary>Why the solve stopped at this residual.</summary>
    public string Failure(double residual, double tolerance)
    {
        string cause = IsExhausted ? Text.Of($"it stopped at the limit of {cap} iterations (MaxIterations)")
            : residual < 1e-13 ? "rounding errors put the tolerance out of reach"
            : Trouble ?? "the residual stopped falling";
        return Text.Of($"The {Method} method did not converge: {cause}. It reached a relative residual of {residual:0.0e0}, ")
            + Text.Of($"against a tolerance of {tolerance:0.###e0}. {Note}").TrimEnd();
    }
}
