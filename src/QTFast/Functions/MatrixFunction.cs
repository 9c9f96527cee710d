namespace QTFast.Functions;

/// <summary>
/// A function that can be taken of a matrix. That of a finite matrix is cut from the same function of infinite ones.
/// </summary>
internal abstract record MatrixFunction<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>f(A) and its measured residual, which the caller holds against the tolerance.</summary>
    public abstract Attempt<Scaled<Qt<T>>> Of(FunctionCall call, Scaled<Qt<T>> a, Workspace into);

    /// <summary>The error in X = f(A) that makes a relative residual of 1.</summary>
    public abstract double ErrorUnit(double normX, double normA);

    /// <summary>
    /// For a finite A of this norm and mean eigenvalue: a λ at which f is defined and no larger than at A, and the function to
    /// take of the infinite matrix A ⊕ λ I.
    /// </summary>
    public virtual (T Lambda, MatrixFunction<T> Function) Padding(double norm, T mean) => (T.Zero, this);
}
