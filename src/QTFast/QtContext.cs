using QTFast.Backends;

namespace QTFast;

/// <summary>
/// The settings of a computation. It is immutable; change one with <c>QtContext.Default with { Tolerance = 1e-8 }</c>.
/// A matrix carries a context, and hands it to the results computed from it.
/// </summary>
public sealed record QtContext
{
    /// <summary>Tolerance 1e-12, the default limits, the <c>auto</c> back end and one thread.</summary>
    public static QtContext Default { get; } = new();

    /// <summary>The bound on a result's relative residual, or on a sum's or product's relative error, in the ∞-norm.</summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is not strictly between 0 and 1.</exception>
    public double Tolerance
    {
        get;
        init => field = value is > 0 and < 1
            ? value
            : throw new ArgumentOutOfRangeException(
                nameof(Tolerance), Text.Of($"The tolerance must lie between 0 and 1, not {value}."));
    } = 1e-12;

    /// <summary>The sizes past which a computation is refused.</summary>
    public Limits Limits { get; init => field = value ?? throw new ArgumentNullException(nameof(Limits)); } = new();

    /// <summary>Where transforms and dense linear algebra run.</summary>
    public Backend Backend { get; init => field = value ?? throw new ArgumentNullException(nameof(Backend)); } = Backend.Auto;

    /// <summary>
    /// The most threads that one call uses, the caller's included. A given count gives the same bits on every run.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value is below 1.</exception>
    public int Threads { get; init => field = Limits.Positive(value); } = 1;

    /// <summary>
    /// The context for two operands: one that was chosen wins over the default, then the tighter, then the first.
    /// </summary>
    internal static QtContext Shared(QtContext first, QtContext second) =>
        ReferenceEquals(second, Default) ? first
        : ReferenceEquals(first, Default) || second.Tolerance < first.Tolerance ? second
        : first;
}
