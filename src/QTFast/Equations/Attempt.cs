using QTFast.Factors;

namespace QTFast.Equations;

/// <summary>What a method came to: its solution, and a bound on that one's residual.</summary>
internal readonly record struct Attempt<T>(LowRank<T> Solution, double Residual, bool Converged)
    where T : unmanaged, INumberBase<T>;
