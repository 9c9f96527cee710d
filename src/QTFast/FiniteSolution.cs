using QTFast.Equations;

namespace QTFast;

/// <summary>A computed finite matrix, and the evidence for it.</summary>
/// <typeparam name="T">The type of an entry.</typeparam>
public sealed class FiniteSolution<T> where T : unmanaged, INumberBase<T>
{
    internal FiniteSolution(FiniteQtMatrix<T> x, double residual, IReadOnlyList<double> history, string method) =>
        (X, Residual, History, Method) = (x, residual, history, method);

    /// <summary>The result.</summary>
    public FiniteQtMatrix<T> X { get; }

    /// <summary>The relative residual of <see cref="X"/> in the ∞-norm.</summary>
    public double Residual { get; }

    /// <summary>
    /// The method's own estimate of the relative residual after each iteration, for one corner and then the other.
    /// </summary>
    public IReadOnlyList<double> History { get; }

    /// <inheritdoc cref="Solution{T}.Iterations"/>
    public int Iterations => History.Count;

    /// <summary>The method that gave the result: one of those for infinite matrices, <c>circulant</c> or <c>dense</c>.</summary>
    public string Method { get; }

    /// <inheritdoc cref="Solution{T}.Backend"/>
    public string Backend => X.Context.Backend.Name;

    /// <summary>The method, the residual and the sizes of the result, on one line. It is the same in every locale.</summary>
    public override string ToString() =>
        Text.Of($"{Method}, {Iterations} iteration{(Iterations == 1 ? "" : "s")}, residual {Residual:0.0e0}: {X.Summary}");

    /// <summary>The solution, if it meets the tolerance of the context that X carries.</summary>
    /// <exception cref="FiniteNotConvergedException{T}">It does not.</exception>
    internal static FiniteSolution<T> Conclude(IterationLog log, FiniteQtMatrix<T> x, double residual)
    {
        (FiniteSolution<T> solution, double tolerance) = (new(x, residual, log.History, log.Method), x.Context.Tolerance);
        return residual <= tolerance
            ? solution
            : throw new FiniteNotConvergedException<T>(log.Failure(residual, tolerance), solution);
    }
}

/// <summary>The tolerance was not reached for a finite matrix; here is the best that was.</summary>
/// <typeparam name="T">The type of an entry.</typeparam>
public sealed class FiniteNotConvergedException<T> : NotConvergedException where T : unmanaged, INumberBase<T>
{
    internal FiniteNotConvergedException(string message, FiniteSolution<T> best) : base(message, best.Residual) => Best = best;

    /// <summary>The best iterate, with its residual and history.</summary>
    public FiniteSolution<T> Best { get; }
}
