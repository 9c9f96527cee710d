namespace QTFast.Equations;

/// <summary>The solve of the algebra: L(X) + C = 0 for one operator L and any C. It lasts as long as its owner.</summary>
internal abstract class LinearSolver<TMatrix, T>(LinearForm<TMatrix, T> form) where TMatrix : struct, IMatrix<TMatrix, T>
    where T : unmanaged, INumberBase<T>
{
    public LinearForm<TMatrix, T> Form => form;

    /// <summary>The best X that could be found, and its measured residual relative to ‖L‖ ‖X‖ + ‖C‖.</summary>
    public abstract Attempt<TMatrix> Solve(Engine engine, TMatrix c, double tolerance, IterationLog log, Workspace into);
}
