using QTFast.Kernels.Toeplitz;

namespace QTFast.Symbols;

/// <summary>
/// The Toeplitz and Hankel matrices of a scalar or block symbol, planned for products. Any thread may use it, for as long as its
/// owner lasts.
/// </summary>
internal readonly struct ToeplitzPlan<T> where T : unmanaged, INumberBase<T>
{
    private readonly Convolution<T>? _scalar;
    private readonly BlockConvolution<T>? _blocks;

    public ToeplitzPlan(Engine engine, in Symbol<T> a, Workspace owner)
    {
        if (a.IsScalar)
            _scalar = a.Plan(engine, owner);
        else
            _blocks = owner.Adopt(new BlockConvolution<T>(a.Entries, a.Width, -a.Lower, engine.Fourier, owner.IsPooled));
    }

    /// <summary>Y (+)= α S X, where S is the leading section of T(a) or its transpose that fits Y and X.</summary>
    public void Apply(
        T alpha, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool accumulate = false, bool transpose = false,
        Kernels.Toeplitz.Route route = default)
    {
        _scalar?.Apply(alpha, x, y, accumulate, transpose, route);
        _blocks?.Apply(alpha, x, y, accumulate, transpose, hankel: false, route);
    }

    /// <summary>
    /// The same for the matrix with block (i, j) equal to a[i + j], which is symmetric if the symbol is scalar.
    /// </summary>
    public void ApplyHankel(T alpha, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool accumulate = false, bool transpose = false)
    {
        _scalar?.ApplyHankel(alpha, x, y, accumulate);
        _blocks?.Apply(alpha, x, y, accumulate, transpose, hankel: true);
    }
}
