using QTFast.Factors;

namespace QTFast.Equations;

/// <summary>Solves L(E) + C = 0 for a low-rank C. Making one checks that the symbols allow a unique solution.</summary>
internal interface ICorrectionSolver<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The best E that was found. Whether it is good enough is for the caller to measure.</summary>
    LowRank<T> Solve(Engine engine, in LowRank<T> c, Target target, IterationLog log, Workspace into);
}
