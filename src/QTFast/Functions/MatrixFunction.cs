namespace QTFast.Functions;

/// <summary>A function that can be taken of a matrix, with its method for infinite ones.</summary>
internal abstract record MatrixFunction<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>f(A) and its measured residual, which the caller holds against the tolerance.</summary>
    public abstract Attempt<Scaled<Qt<T>>> Of(FunctionCall call, Scaled<Qt<T>> a, Workspace into);

    /// <summary>The error in X = f(A) that makes a relative residual of 1.</summary>
    public abstract double ErrorUnit(double normX, double normA);
}
