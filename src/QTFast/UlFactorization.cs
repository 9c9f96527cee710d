using QTFast.Algebra;
using QTFast.Symbols;

namespace QTFast;

/// <summary>
/// A = U L + E, the Wiener–Hopf factorisation of the Toeplitz part of A. The bands of U and L are no wider than A's.
/// </summary>
/// <param name="Upper">U, upper triangular and Toeplitz, with an inverse of the same kind.</param>
/// <param name="Lower">L, lower triangular and Toeplitz with ones on its diagonal, and with an inverse of the same kind.</param>
/// <param name="Rest">E, the correction and the limit row of A.</param>
/// <typeparam name="T">The type of an entry.</typeparam>
public sealed record UlFactorization<T>(QtMatrix<T> Upper, QtMatrix<T> Lower, QtMatrix<T> Rest)
    where T : unmanaged, INumberBase<T>;

public sealed partial class QtMatrix<T>
{
    /// <summary>Factors A = U L + E, with ‖U L + E − A‖ within the tolerance times ‖U‖ ‖L‖.</summary>
    /// <exception cref="NoUniqueSolutionException">
    /// The symbol has a zero on the unit circle, or winds round the origin.
    /// </exception>
    /// <exception cref="NotConvergedException">The tolerance was not reached.</exception>
    /// <exception cref="LimitExceededException">
    /// The symbol is so near zero that the work is past the context's limits.
    /// </exception>
    public UlFactorization<T> FactorUl(CancellationToken cancellation = default)
    {
        using var scratch = Workspace.Open();
        var engine = new Engine(Context, cancellation);
        engine.ThrowIfCancelled();
        (Qt<T> unit, int exponent) = ToeplitzPart.Normalised(scratch);
        (Symbol<T> u, Symbol<T> l) = UlSymbols<T>.Of(engine, unit.Symbol, scratch);
        return new(
            new(new Qt<T>(u), exponent, Context), new(new Qt<T>(l), 0, Context), new(_value with { Symbol = default }, Context));
    }
}
