using QTFast.Equations;

namespace QTFast.Finite;

/// <summary>One way to solve an equation in finite matrices. It lasts as long as its owner.</summary>
internal abstract class FiniteMethod<T>(LinearForm<FiniteQt<T>, T> form) : RefiningSolver<FiniteQt<T>, T>(form)
    where T : unmanaged, INumberBase<T>
{
    public static Failure Singular => Failure.Singular("The equation has no unique solution: it is singular to within rounding.");

    /// <summary>
    /// Half of the tolerance goes to the method, and a quarter to bringing its X into the form that results have.
    /// </summary>
    public sealed override Attempt<FiniteQt<T>> Approximate(
        Engine engine, FiniteQt<T> c, double tolerance, double floor, IterationLog log, Workspace into)
    {
        tolerance = floor > 0 ? tolerance : Math.Max(tolerance, Scalar.Epsilon);
        Attempt<FiniteQt<T>> x = Compute(engine, c.Clipped, tolerance / 2, floor, log, into);
        if (!x.HasValue)
            return x;
        double norm = x.Value.NormEstimate(engine);
        if (!(Form.Norm * norm <= FiniteFactorization<T>.Singularity * Math.Max(c.NormEstimate(engine), floor)))
            return Singular;
        return x.Select(
            found => Splitting<T>.Canonical(engine, found, ErrorBudget.FiniteSum.MergingCorners * tolerance * norm, into));
    }

    /// <inheritdoc cref="Approximate"/>
    protected abstract Attempt<FiniteQt<T>> Compute(
        Engine engine, FiniteQt<T> c, double tolerance, double floor, IterationLog log, Workspace into);
}
