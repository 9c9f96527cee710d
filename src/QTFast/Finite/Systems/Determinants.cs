using QTFast.Kernels.Sketching;

namespace QTFast.Finite.Systems;

/// <summary>The determinant of a finite matrix, from the cheapest factorisation that is accurate without refinement.</summary>
internal static class Determinants<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The backward error up to which a method without pivoting has done about as well as one with it.</summary>
    private const double Stable = 512 * Scalar.Epsilon;

    /// <summary>The residual, over the right-hand side, up to which the condition number has cost few digits.</summary>
    private const double Accurate = 1e-11;

    private static readonly Failure s_inaccurate = new(Cause.Breakdown, "No factorisation within the limits is accurate enough.");

    public static Result<PivotProduct> Of(Engine engine, FiniteSystem<T> system)
    {
        var a = new ShiftedSystem<T>(system, T.Zero);
        SystemMethod<T>[] methods = SystemMethod<T>.All(engine, a, columns: 0);
        Route<PivotProduct>[] routes =
        [
            .. methods.Select(
                method => new Route<PivotProduct>(method.Applies && method.FindsDeterminant, method.Cost, () => By(method))),
        ];
        if (!Array.Exists(routes, route => route.Applies))
            return new Failure(Cause.LimitExceeded, "No factorisation of the matrix fits in MaxSupport and MaxFactorBytes.");
        Attempt<PivotProduct> attempt = Route.Cheapest(engine.NewLog(), routes);
        return attempt.Failure is { } failure ? failure : attempt.Value;

        Attempt<PivotProduct> By(SystemMethod<T> method)
        {
            using var scratch = Workspace.Open();
            Result<IInverse<T>> inverse = method.Factor(scratch);
            if (inverse.Failure is { } failure)
                return failure.Cause == Cause.Singular ? new Attempt<PivotProduct>(PivotProduct.Zero, 0) : failure;
            PivotProduct? product = IfAccurate(engine, a, inverse.Value, Array.Exists(methods, other => other.PivotsQuickly));
            return product is null ? s_inaccurate : new Attempt<PivotProduct>(product.Value, 0);
        }
    }

    /// <summary>The same, without factoring again if the method in use will do.</summary>
    public static Result<PivotProduct> Of(Engine engine, FiniteFactorization<T> factorization) =>
        IfAccurate(engine, factorization.System, factorization.Inverse, canPivot: true)
        ?? Of(engine, factorization.System.Unshifted);

    /// <summary>
    /// The determinant of a matrix from which 2^exponent was taken out. That of a real one has a sign of exactly ±1.
    /// </summary>
    public static (T Sign, double Log) SignAndLog(PivotProduct product, long order, int exponent) => (
        Scalar.IsComplex<T>() ? Scalar.From<T>(product.Sign) : Scalar.From<T>(Math.Sign(product.Sign.Real)),
        product.Log + (double)order * exponent * Math.Log(2));

    /// <summary>The method's determinant, if one solve shows it to be sound. More is asked of it if LU is at hand.</summary>
    private static PivotProduct? IfAccurate(Engine engine, ShiftedSystem<T> a, IInverse<T> inverse, bool canPivot)
    {
        if (inverse.Determinant(engine) is not { } product)
            return null;
        bool isLastResort = inverse is CauchyInverse<T> && !canPivot;
        if (isLastResort || inverse is { IsBackwardStable: true } or ToeplitzInverse<T> { IsDefinite: true })
            return product;

        using var scratch = Workspace.Open();
        Mat<T> b = scratch.Matrix<T>(a.Order, 1), residual = scratch.Matrix<T>(a.Order, 1);
        Weights<T>.Fill(b, seed: 1);
        Mat<T> x = scratch.Copy<T>(b);
        inverse.Apply(engine, x);
        a.Residual(engine, b, x, residual);
        double size = residual.FrobeniusNorm();
        bool isStable = size / (a.Norm * x.FrobeniusNorm()) <= Stable;
        return isStable && (!canPivot || size <= Accurate * b.FrobeniusNorm()) ? product : null;
    }
}
