using QTFast.Functions;
using QTFast.Finite;

namespace QTFast;

// Each residual is the one of the same function of an infinite matrix. Every matrix must be square.
public static partial class MatrixFunctions
{
    /// <inheritdoc cref="Exp{T}(QtMatrix{T}, IProgress{Iteration}, CancellationToken)"/>
    public static FiniteSolution<T> Exp<T>(
        FiniteQtMatrix<T> a, IProgress<Iteration>? progress = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new FiniteFunction<T>(whole => Exp(whole, progress, cancellation), (x, norm) => x * Math.Max(1, norm / 16))
        {
            Dense = DenseExponential<T>.Of,
        }.Of(FiniteQtMatrix.Square(a), progress, cancellation);

    /// <inheritdoc cref="Sqrt{T}(QtMatrix{T}, IProgress{Iteration}, CancellationToken)"/>
    public static FiniteSolution<T> Sqrt<T>(
        FiniteQtMatrix<T> a, IProgress<Iteration>? progress = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new FiniteFunction<T>(whole => Sqrt(whole, progress, cancellation), (x, _) => x / 2)
        {
            Cut = new SquareRoot<T>(),
            Beside = () => (Scalar.From<T>(a.InfinityNorm(cancellation) / 2), null),
        }.Of(FiniteQtMatrix.Square(a), progress, cancellation);

    /// <inheritdoc cref="Log{T}(QtMatrix{T}, IProgress{Iteration}, CancellationToken)"/>
    public static FiniteSolution<T> Log<T>(
        FiniteQtMatrix<T> a, IProgress<Iteration>? progress = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        new FiniteFunction<T>(whole => Log(whole, progress, cancellation), (x, _) => Math.Max(1, x))
        {
            Cut = new Logarithm<T>(),
            Beside = () => (Scalar.From<T>(a.InfinityNorm(cancellation)), null),
        }.Of(FiniteQtMatrix.Square(a), progress, cancellation);

    /// <inheritdoc cref="Power{T}(QtMatrix{T}, int, IProgress{Iteration}, CancellationToken)"/>
    public static FiniteSolution<T> Power<T>(
        FiniteQtMatrix<T> a, int n, IProgress<Iteration>? progress = null, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> =>
        FinitePower<T>.Of(FiniteQtMatrix.Square(a), n, new(a.Context.Limits.MaxIterations, progress), cancellation);

    /// <inheritdoc cref="Polynomial{T}(QtMatrix{T}, ReadOnlySpan{T}, IProgress{Iteration}, CancellationToken)"/>
    public static FiniteSolution<T> Polynomial<T>(
        FiniteQtMatrix<T> a, ReadOnlySpan<T> coefficients, IProgress<Iteration>? progress = null,
        CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T>
    {
        Finiteness.Require(coefficients);
        T[] c = [.. coefficients];
        return new FiniteFunction<T>(
            whole => Polynomial(whole, c, progress, cancellation),
            (_, norm) => Enumerable.Reverse(c).Aggregate(0.0, (sum, next) => sum * norm + Scalar.Abs(next)))
            .Of(FiniteQtMatrix.Square(a), progress, cancellation);
    }

    /// <inheritdoc cref="Apply{T}(QtMatrix{T}, Func{Complex, Complex}, Contour, IProgress{Iteration}, CancellationToken)"/>
    public static FiniteSolution<T> Apply<T>(
        FiniteQtMatrix<T> a,
        Func<Complex, Complex> f,
        Contour? contour = null,
        IProgress<Iteration>? progress = null,
        CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T>
    {
        FiniteQtMatrix.Square(a);
        ArgumentNullException.ThrowIfNull(f);
        Complex[] points = contour is null ? [] : [.. contour.Arcs.SelectMany(arc => arc.Nodes()).Select(node => node.Point)];
        double floor = points.Select(z => f(z).Magnitude).Where(double.IsFinite).DefaultIfEmpty().Max() / 256;
        return new FiniteFunction<T>(whole => Apply(whole, f, contour, progress, cancellation), (x, _) => Math.Max(x, floor))
        {
            Beside = Beside,
        }.Of(a, progress, cancellation);

        // The mean eigenvalue lies in any convex contour. Beside the caller's, λ gets a circle of its own, where f is constant.
        (T, Func<QtMatrix<T>, Solution<T>>?) Beside()
        {
            if (contour is null)
                return (Scalar.Scale(a.Trace(), 1.0 / a.Rows), null);
            double lambda = 2 * Math.Max(a.InfinityNorm(cancellation), points.Max(z => z.Magnitude));
            Contour both = contour.And(Contour.Circle(lambda, lambda / 8));
            Complex Extended(Complex z) => z.Real > 0.75 * lambda ? floor : f(z);
            return (Scalar.From<T>(lambda), whole => Apply(whole, Extended, both, progress, cancellation));
        }
    }
}
