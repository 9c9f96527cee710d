namespace QTFast.Spectra;

/// <summary>An eigenvalue λ of a QT matrix A, with its eigenvectors: A x = λ x. It is immutable.</summary>
public sealed class Eigenvalue
{
    private readonly List<Eigenvector> _vectors;
    private readonly Limits _limits;

    internal Eigenvalue(Complex value, int multiplicity, int winding, double residual, List<Eigenvector> vectors, Limits limits)
    {
        Value = value;
        Multiplicity = multiplicity;
        WindingNumber = winding;
        Residual = residual;
        _vectors = vectors;
        _limits = limits;
    }

    /// <summary>λ. Those of a real matrix are exactly real, or come in exactly conjugate pairs.</summary>
    public Complex Value { get; }

    /// <summary>The algebraic multiplicity. Eigenvalues that rounding cannot tell apart count as one, at their mean.</summary>
    public int Multiplicity { get; }

    /// <summary>The number of independent eigenvectors. It is below <see cref="Multiplicity"/> if λ is defective.</summary>
    public int GeometricMultiplicity => _vectors.Count;

    /// <summary>
    /// The winding number of the curve round λ: 0 if λ is isolated, and negative if it is embedded. Where it is positive, every
    /// point is an eigenvalue.
    /// </summary>
    public int WindingNumber { get; }

    /// <summary>The largest ‖A x − λ x‖ / (‖A‖ ‖x‖) of the infinite eigenvectors in the ∞-norm, within the tolerance.</summary>
    public double Residual { get; }

    /// <summary>
    /// The first <paramref name="length"/> entries of an eigenvector, scaled so that its largest entry in and near the corner is
    /// 1. It decays geometrically, the more slowly the nearer λ is to the curve; if A has a limit row, it tends to a constant.
    /// </summary>
    /// <param name="length">The number of entries. It does not change their values.</param>
    /// <param name="index">Which eigenvector, from 0 to below <see cref="GeometricMultiplicity"/>.</param>
    /// <exception cref="ArgumentOutOfRangeException">The length is negative, or there is no such eigenvector.</exception>
    /// <exception cref="LimitExceededException">The entries take more than <see cref="Limits.MaxFactorBytes"/>.</exception>
    public Complex[] Vector(int length, int index = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(length);
        ArgumentOutOfRangeException.ThrowIfNegative(index);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, _vectors.Count);
        LimitChecks.Require(16.0 * length, _limits.MaxFactorBytes, "bytes in an eigenvector");
        var entries = new Complex[length];
        _vectors[index].CopyTo(entries);
        return entries;
    }

    /// <summary>The eigenvalue with these vectors, unless their residual misses the engine's tolerance.</summary>
    internal static Result<Eigenvalue> Checked(
        Engine engine, Complex value, int winding, double residual, List<Eigenvector> vectors) =>
        residual <= engine.Context.Tolerance
            ? new Eigenvalue(value, vectors.Count, winding, residual, vectors, engine.Limits)
            : Missed(value, residual, engine.Context.Tolerance);

    internal static Failure Missed(Complex value, double residual, double tolerance) => new(
        Cause.Rounding,
        Text.Of($"The eigenvalue {Text.Of(value)} has the residual {residual:G3}, above the tolerance {tolerance:G3}."))
    {
        Residual = residual,
    };

    /// <summary>Six digits of λ, and its multiplicity if that is above 1.</summary>
    public override string ToString() => Multiplicity == 1 ? Text.Of(Value) : Text.Of($"{Text.Of(Value)} (×{Multiplicity})");
}
