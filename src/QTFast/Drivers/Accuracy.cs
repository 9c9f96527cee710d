namespace QTFast.Drivers;

/// <summary>What can be found out about the error in a solution of L(X) + C = 0. Nothing is computed in advance.</summary>
internal abstract class Accuracy
{
    /// <summary>‖L‖ ‖X‖ / ‖C‖, or 1 if that is less.</summary>
    public abstract double ConditionBound();

    /// <summary>About ‖X − X*‖ / ‖X‖ for the exact solution X*, or 1 if that is more.</summary>
    public abstract double EstimateError(CancellationToken cancellation);
}
