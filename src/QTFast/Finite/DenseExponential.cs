using QTFast.Functions;

namespace QTFast.Finite;

/// <summary>
/// The exponential by scaling and squaring with nothing truncated. Far from normal, as when a drift carries everything out of the
/// matrix, the result comes from entries that were tiny beside the norm on the way, and that compression would have dropped.
/// </summary>
internal static class DenseExponential<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The degree at which Taylor's series is exact to rounding up to a norm of 1.</summary>
    private const int Degree = 18;

    /// <summary>exp A, measured against the cube of exp(A/3).</summary>
    public static Attempt<Scaled<FiniteQt<T>>> Of(FunctionCall call, in Scaled<FiniteQt<T>> matrix, Workspace into)
    {
        using var scratch = Workspace.Open();
        Engine engine = call.Engine;
        call.Log.Method = "dense";
        Mat<T> a = matrix.Unit.Dense(engine, scratch);
        PowerOfTwo.Shift(a, matrix.Exponent);
        double norm = a.InfinityNorm();
        Result<Scaled<Mat<T>>> whole = Exponential<T>.CheckCondition(norm) ?? Compute(engine, a, 1, scratch);
        if (whole.Failure is not null)
            return whole.Failure;
        (Mat<T> x, int exponent) = whole.Value;
        (Mat<T> third, int ofThird) = Compute(engine, a, 1.0 / 3, scratch).Value;
        double size = x.InfinityNorm();
        FiniteQt<T> result = Splitting<T>.Of(engine, x, ErrorBudget.Equation.Finishing * call.Tolerance * size, into);
        Mat<T> error = result.Dense(engine, scratch);
        T weight = Scalar.From<T>(-Math.ScaleB(1, 3 * ofThird - exponent));
        error.AddScaled(weight, engine.Product(third, engine.Product(third, third, scratch), scratch));
        return new(new(result, exponent), error.InfinityNorm() / size / Exponential<T>.Condition(norm));
    }

    /// <summary>exp(time · A).</summary>
    private static Result<Scaled<Mat<T>>> Compute(Engine engine, Mat<T> a, double time, Workspace into)
    {
        using var scratch = Workspace.Open();
        using var memory = new DoubleBuffer();
        int squarings = Math.Max(Math.ILogB(time * a.InfinityNorm()) + 1, 0), exponent = 0;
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
            int size = PowerOfTwo.Of(Matrices<T>.LargestPart(x));
            exponent = 2 * exponent + size;
            if (Exponential<T>.CheckRange(exponent) is { } outOfRange)
                return outOfRange;
            PowerOfTwo.Shift(x, -size);
        }
        return new Scaled<Mat<T>>(into.Copy<T>(x), exponent);
    }
}
