namespace QTFast.Equations;

/// <summary>
/// How small a residual must be: the tolerance times ‖L‖ ‖X‖ + ‖C‖. It starts from a lower bound on that, and eases as the size
/// of X becomes known.
/// </summary>
internal sealed class Target(double tolerance, double operatorNorm, double scale, bool eases = true)
{
    public double Tolerance => tolerance;

    /// <summary>What a residual is relative to.</summary>
    public double Scale { get; private set; } = scale;

    /// <summary>The residual allowed, of which each source of error takes a share.</summary>
    public double Residual => tolerance * Scale;

    /// <summary>The residual at which an iteration has converged.</summary>
    public double Iteration => ErrorBudget.Equation.Iteration * Residual;

    /// <summary>The change in X that would use up the whole residual.</summary>
    public double Solution => Residual / operatorNorm;

    /// <summary>Takes note that X has a part of about this norm.</summary>
    public void Observe(double part)
    {
        if (eases && double.IsFinite(part))
            Scale = Math.Max(Scale, operatorNorm * part / 2);
    }
}
