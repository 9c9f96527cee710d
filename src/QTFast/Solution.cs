namespace QTFast;

/// <summary>A computed matrix, and the evidence for it.</summary>
/// <typeparam name="T">The type of an entry.</typeparam>
public sealed class Solution<T> where T : unmanaged, INumberBase<T>
{
    internal Solution(QtMatrix<T> x, double residual, IReadOnlyList<double> history, string method) =>
        (X, Residual, History, Method) = (x, residual, history, method);

    /// <summary>The result.</summary>
    public QtMatrix<T> X { get; }

    /// <summary>The relative residual in the ∞-norm, measured on <see cref="X"/> itself.</summary>
    public double Residual { get; }

    /// <summary>The method's own estimate of the relative residual after each iteration.</summary>
    public IReadOnlyList<double> History { get; }

    /// <summary>The number of iterations, over all the methods that were tried.</summary>
    public int Iterations => History.Count;

    /// <summary>The method that gave the result, such as <c>adi</c> or <c>galerkin</c>.</summary>
    public string Method { get; }

    /// <summary>The name of the back end.</summary>
    public string Backend => X.Context.Backend.Name;

    /// <summary>The method, the residual and the sizes of the result, on one line. It is the same in every locale.</summary>
    public override string ToString() =>
        Text.Of($"{Method}, {Iterations} iteration{(Iterations == 1 ? "" : "s")}, residual {Residual:0.0e0}: {X.Summary}");
}
