namespace QTFast.Foundation;

/// <summary>A value, or the reason why there is none.</summary>
internal readonly struct Result<TValue>(TValue value, Failure? failure = null)
{
    public Failure? Failure => failure;

    /// <summary>The value. Asking for one that is not there ends the call with the failure's exception.</summary>
    public TValue Value => failure is null ? value : throw failure.ToException();

    public static implicit operator Result<TValue>(TValue value) => new(value);

    public static implicit operator Result<TValue>(Failure failure) => new(default!, failure);
}
