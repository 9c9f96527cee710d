namespace QTFast.Foundation;

/// <summary>What a method came to: its best iterate if it has one, and the reason if that is not good enough.</summary>
internal readonly struct Attempt<TValue>(TValue value, double residual, Failure? failure = null)
{
    /// <summary>The iterate's residual, or the method's estimate of it; infinite if there is no iterate.</summary>
    public double Residual => residual;

    public Failure? Failure => failure;

    public bool HasValue => failure is null || double.IsFinite(residual);

    /// <summary>The iterate. Asking for one that is not there ends the call with the failure's exception.</summary>
    public TValue Value => HasValue ? value : throw failure!.ToException();

    public static implicit operator Attempt<TValue>(Failure failure) => new(default!, double.PositiveInfinity, failure);

    /// <summary>The same outcome, with the iterate converted if there is one.</summary>
    public Attempt<TOther> Select<TOther>(Func<TValue, TOther> convert) =>
        HasValue ? new Attempt<TOther>(convert(value), residual, failure) : failure!;

    /// <summary>The same outcome, with the reason restated if there is one.</summary>
    public Attempt<TValue> Explained(Func<Failure, Failure> restate) =>
        failure is null ? this : new(value, residual, restate(failure));
}
