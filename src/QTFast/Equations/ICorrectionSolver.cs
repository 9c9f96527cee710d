namespace QTFast.Equations;

/// <summary>Solves L(E) + C = 0 for a low-rank C.</summary>
internal interface ICorrectionSolver<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The best E that was found, and the method's own bound on the norm of its residual.</summary>
    Attempt<LowRank<T>> Solve(Engine engine, LowRank<T> c, Target target, IterationLog log, Workspace into);
}
