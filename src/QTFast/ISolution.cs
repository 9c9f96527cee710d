namespace QTFast;

/// <summary>The evidence for a computed matrix, infinite or finite.</summary>
public interface ISolution
{
    /// <summary>The relative residual in the ∞-norm, measured on the result itself.</summary>
    double Residual { get; }

    /// <summary>The method's own estimate of the relative residual after each iteration.</summary>
    IReadOnlyList<double> History { get; }

    /// <summary>The number of iterations, over all the methods that were tried.</summary>
    int Iterations { get; }

    /// <summary>The method that gave the result, such as <c>adi</c>, <c>galerkin</c> or <c>dense</c>.</summary>
    string Method { get; }

    /// <summary>The name of the back end.</summary>
    string Backend { get; }
}

/// <summary>A computed <see cref="QtMatrix{T}"/> or <see cref="FiniteQtMatrix{T}"/>, and the evidence for it.</summary>
public interface ISolution<out TMatrix> : ISolution
{
    /// <summary>The result.</summary>
    TMatrix X { get; }
}
