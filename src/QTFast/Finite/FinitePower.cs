using QTFast.Equations;

namespace QTFast.Finite;

/// <summary>
/// Integer powers of a finite matrix by its own products, since those of an infinite one may be of quite another size.
/// </summary>
internal static class FinitePower<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>Aⁿ by repeated squaring, measured against Z³ Aᵐ, where Z is the power ⌊n/3⌋ and m is what is left of n.</summary>
    public static FiniteSolution<T> Of(FiniteQtMatrix<T> a, long n, IterationLog log, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        log.Method = "squaring";
        (QtContext context, long count, double residual) = (a.Context, Math.Abs(n), 0);
        a = a.WithContext(context with { Tolerance = Math.Max(context.Tolerance / 4 / Math.Max(count, 1), 8 * Scalar.Epsilon) });
        if (n < 0)
            (a, residual) = Invert(a, cancellation);
        FiniteQtMatrix<T> x = Raise(a, count, cancellation);
        if (count >= 2)
        {
            FiniteQtMatrix<T> z = Raise(a, count / 3, cancellation), rest = Raise(a, count % 3, cancellation);
            FiniteQtMatrix<T> other = z.Multiply(z.Multiply(z.Multiply(rest, cancellation), cancellation), cancellation);
            double root = z.NormEstimate(cancellation);
            double scale = rest.NormEstimate(cancellation) * root * root * root + x.NormEstimate(cancellation);
            double misfit = (other - x).NormEstimate(cancellation);
            residual = Math.Max(residual, misfit == 0 ? 0 : misfit / scale / Math.Max(1, count / 16.0));
        }
        log.Record(residual);
        return FiniteSolution<T>.Conclude(log, x.WithContext(context), residual);
    }

    /// <summary>The best inverse that rounding allows, and its residual.</summary>
    private static (FiniteQtMatrix<T>, double) Invert(FiniteQtMatrix<T> a, CancellationToken cancellation)
    {
        FiniteSolution<T> inverse;
        try
        {
            inverse = Linear.Inverse(a, cancellation);
        }
        catch (FiniteNotConvergedException<T> exception)
        {
            inverse = exception.Best;
        }
        return (inverse.X, inverse.Residual);
    }

    private static FiniteQtMatrix<T> Raise(FiniteQtMatrix<T> a, long n, CancellationToken cancellation)
    {
        if (n <= 1)
            return n == 1 ? a : FiniteQtMatrix.Identity<T>(a.Rows, a.Context);
        FiniteQtMatrix<T> half = Raise(a, n / 2, cancellation), even = half.Multiply(half, cancellation);
        return n % 2 == 0 ? even : even.Multiply(a, cancellation);
    }
}
