using QTFast.Kernels.Toeplitz;

namespace QTFast.Finite.Systems;

/// <summary>
/// The inverse of a Toeplitz matrix T of order n by the formula of Gohberg and Semencul, in Heinig's form, which asks nothing of
/// the minors: T⁻¹ = L(u) U(v) − L(v) U(u). L(u) is lower triangular with the first column u₀ … uₙ₋₁, and U(u) is upper
/// triangular with the first row uₙ … u₁.
/// </summary>
internal sealed class ToeplitzInverse<T> : IInverse<T> where T : unmanaged, INumberBase<T>
{
    private readonly Mat<Complex> _spectra;
    private readonly int _length;

    /// <param name="engine">The engine.</param>
    /// <param name="generators">
    /// u and v, which it changes. T with one more column takes u to e₀ and v to a multiple of e₀; uₙ = 0 and vₙ = 1.
    /// </param>
    /// <param name="owner">Holds the result.</param>
    public ToeplitzInverse(Engine engine, Mat<T> generators, Workspace owner)
    {
        using var scratch = Workspace.Open();

        // Any multiple of u may be added to v. The two terms cancel least when they are orthogonal.
        Span<T> u = generators.Column(0), v = generators.Column(1);
        Vectors<T>.AddScaled(Scalar.Scale(Vectors<T>.Dot(u, v, conjugate: true), -1 / Vectors<T>.Squares(u)), u, v);
        _length = Circulant<T>.GoodLength(engine.Fourier, 2 * (u.Length - 1));
        var circulant = new Circulant<T>(engine.Fourier, _length, scratch);
        _spectra = owner.Matrix<Complex>(circulant.SpectrumLength, 2);
        circulant.Analyse(u, _spectra.Column(0));
        circulant.Analyse(v, _spectra.Column(1));
    }

    /// <summary>The pivots of LU without row exchanges, if they are known.</summary>
    public Mat<T> Pivots { get; init; }

    public bool IsHermitian { get; init; }

    /// <summary>Whether T is known to be definite. The pivots are then as accurate as Cholesky's.</summary>
    public bool IsDefinite
    {
        get
        {
            int positive = 0;
            foreach (T pivot in Pivots.Vector)
                positive += Scalar.Real(pivot) > 0 ? 1 : 0;
            return IsHermitian && (positive == 0 || positive == Pivots.Rows);
        }
    }

    /// <summary>The inverse of the Toeplitz part of A, by two solves with pivoting.</summary>
    public static Result<IInverse<T>> ByElimination(Engine engine, in FiniteQt<T> a, Workspace owner)
    {
        using var scratch = Workspace.Open();
        int n = (int)a.Rows;
        Mat<T> generators = scratch.Zeros<T>(n + 1, 2);
        generators[0, 0] = T.One;
        generators[n, 1] = T.One;
        for (int i = 1; i < n; i++)
            generators[i, 1] = -a.Symbol[n - i];
        if (!new CauchyInverse<T>(engine, new(n, n, a.Symbol), scratch).TryApply(engine, generators.Top(n)))
            return FiniteFactorization<T>.Singular;
        return new ToeplitzInverse<T>(engine, generators, owner);
    }

    public void Apply(Engine engine, Mat<T> x)
    {
        using var scratch = Workspace.Open();
        var circulant = new Circulant<T>(engine.Fourier, _length, scratch);
        Span<T> byU = scratch.Vector<T>(x.Rows), byV = scratch.Vector<T>(x.Rows);
        for (int j = 0; j < x.Columns; j++)
        {
            // A product with U is the second half of a convolution, and one with L is the first.
            engine.ThrowIfCancelled();
            circulant.Multiply(T.One, _spectra.Column(0), x.Column(j), x.Rows, byU, accumulate: false);
            circulant.Multiply(T.One, _spectra.Column(1), x.Column(j), x.Rows, byV, accumulate: false);
            circulant.Multiply(T.One, _spectra.Column(0), byV, 0, x.Column(j), accumulate: false);
            circulant.Multiply(-T.One, _spectra.Column(1), byU, 0, x.Column(j), accumulate: true);
        }
    }

    public PivotProduct? Determinant(Engine engine)
    {
        var product = new PivotProduct();
        foreach (T pivot in Pivots.Vector)
            product.Multiply(IsHermitian ? Scalar.From<T>(Scalar.Real(pivot)) : pivot);
        return Pivots.IsEmpty ? null : product;
    }
}
