namespace QTFast.Foundation;

/// <summary>
/// A typed reason, with the sentence that the user will read. Algorithms return it and branch on its cause. It becomes an
/// exception only where it ends the call, so the numerical code catches nothing.
/// </summary>
internal sealed record Failure(Cause Cause, string Message)
{
    /// <summary>Whether it holds for the problem itself, so that no other method is worth trying.</summary>
    public bool IsConclusive { get; init; } =
        Cause is Cause.Singular or Cause.OutOfRange or Cause.InvalidArgument or Cause.IterationLimit;

    /// <summary>Whether it finds fault with the problem, rather than with the progress of a method.</summary>
    public bool IsRefusal => Cause is Cause.Singular or Cause.LimitExceeded or Cause.OutOfRange or Cause.InvalidArgument;

    /// <summary>The smallest relative residual that was reached; infinite if there is none.</summary>
    public double Residual { get; init; } = double.PositiveInfinity;

    public static Failure Overflow => new(Cause.OutOfRange, PowerOfTwo.Overflow().Message);

    public static Failure Singular(string message) => new(Cause.Singular, message);

    public Exception ToException() => Cause switch
    {
        Cause.Singular => new NoUniqueSolutionException(Message),
        Cause.LimitExceeded => new LimitExceededException(Message),
        Cause.OutOfRange => new OverflowException(Message),
        Cause.InvalidArgument => new ArgumentException(Message),
        _ => new NotConvergedException(Message, Residual),
    };

    /// <summary>Ends the call.</summary>
    public void Throw() => throw ToException();
}
