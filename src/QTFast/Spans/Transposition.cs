namespace QTFast.Spans;

/// <summary>How a matrix A enters a product.</summary>
public enum Transposition
{
    /// <summary>A itself.</summary>
    None,

    /// <summary>Aᵀ, the plain transpose, also for complex entries.</summary>
    Transpose,

    /// <summary>Aᴴ, which is Aᵀ for real entries.</summary>
    ConjugateTranspose,
}
