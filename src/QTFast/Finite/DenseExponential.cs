using QTFast.Algebra;

namespace QTFast.Finite;

/// <summary>
/// The exponential by scaling and squaring with nothing truncated. Far from normal, as when a drift carries everything out of the
/// matrix, the result comes from entries that were tiny beside the norm on the way, and that compression would have dropped.
/// </summary>
internal static class DenseExponential<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The degree at which Taylor's series is exact to rounding up to a norm of 1.</summary>
    private const int Degree = 18;

    /// <summary>A power of two that is far outside the range of doubles, yet safe to multiply by 3.</summary>
    private const int OutOfRange = 8000;

    /// <summary>exp A, measured against the cube of exp(A/3).</summary>
    /// <exception cref="OverflowException">The result is too large or too small for double precision.</exception>
    public static FiniteSolution<T> Of(Engine engine, FiniteQtMatrix<T> matrix)
    {
        using var scratch = Workspace.Open();
        Mat<T> a = matrix.Value.Dense(engine, scratch);
        double norm = Splitting<T>.InfinityNorm(a), tolerance = engine.Context.Tolerance;
        if (!(norm * Scalar.Epsilon <= 1e-4))
            throw new NotConvergedException(
                Text.Of($"The exponential is too ill-conditioned: its argument has a norm of {norm:0.0e0}."));
        (Mat<T> x, int exponent) = Compute(engine, a, 1, scratch);
        (Mat<T> third, int ofThird) = Compute(engine, a, 1.0 / 3, scratch);

        double size = Splitting<T>.InfinityNorm(x);
        FiniteQt<T> result = Splitting<T>.Of(engine, x, tolerance / 8 * size, scratch);
        Mat<T> error = result.Dense(engine, scratch);
        T weight = Scalar.From<T>(-Math.ScaleB(1, 3 * ofThird - exponent));
        error.AddScaled(weight, engine.Product(third, engine.Product(third, third, scratch), scratch));
        double residual = Splitting<T>.InfinityNorm(error) / size / Math.Max(1, norm / 16);
        return new(
            new(result, exponent, engine.Context), double.IsNaN(residual) ? double.PositiveInfinity : residual, [], "dense");
    }

    /// <summary>exp(time · A), as a matrix of moderate size and a power of two.</summary>
    private static (Mat<T>, int) Compute(Engine engine, Mat<T> a, double time, Workspace into)
    {
        using var scratch = Workspace.Open();
        using var memory = new DoubleBuffer();
        int squarings = Math.Max(Math.ILogB(time * Splitting<T>.InfinityNorm(a)) + 1, 0), exponent = 0;
        Mat<T> b = a.Scaled(Scalar.From<T>(Math.ScaleB(time, -squarings)), scratch), x = MatOps.Identity<T>(a.Rows, scratch);
        for (int k = Degree; k > 0; k--)
        {
            engine.ThrowIfCancelled();
            Mat<T> next = MatOps.Identity<T>(a.Rows, memory.Next());
            engine.AddProduct(Scalar.From<T>(1.0 / k), b, x, next);
            x = next;
        }
        for (int k = 0; k < squarings; k++)
        {
            engine.ThrowIfCancelled();
            x = engine.Product(x, x, memory.Next());
            int size = Scaled<T>.ExponentOf([Scalar.From<T>(Matrices<T>.LargestPart(x))]);
            exponent = 2 * exponent + size;
            if (Math.Abs(exponent) > OutOfRange)
                throw new OverflowException($"The exponential {(exponent > 0 ? "overflows" : "underflows")} double precision.");
            for (int j = 0; j < x.Columns; j++)
                Scaled<T>.Shift(x.Column(j), -size);
        }
        return (into.Copy<T>(x), exponent);
    }
}
