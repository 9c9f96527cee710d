using QTFast.Kernels.Fourier;
using QTFast.Kernels.Toeplitz;

namespace QTFast.Finite;

/// <summary>
/// A square matrix as a φ-circulant plus a term of low rank, which takes away the wrapped band and adds the two corners. Unlike
/// the infinite Toeplitz matrix, the circulant is invertible for some φ whatever the symbol's zeros and winding number. It lasts
/// as long as its owner.
/// </summary>
internal sealed class CirculantSplitting<T> where T : unmanaged, INumberBase<T>
{
    private readonly LowRank<T> _corners, _bottomLeft, _topRight;

    public CirculantSplitting(Engine engine, in FiniteQt<T> a, Workspace owner)
    {
        long n = a.Rows;
        engine.Limits.RequireFactor<T>(n, a.Top.Rank + a.Bottom.Rank + 1);
        using var scratch = Workspace.Open();
        Grid = new(engine, n, owner);
        Eigenvalues = new Mat<Complex>[FourierGrid.Twists.Length];
        for (int k = 0; k < Eigenvalues.Length; k++)
            Eigenvalues[k] = Grid.Sample(engine, a.Symbol, FourierGrid.Twists[k], owner);
        _corners = a.Corners(engine.Limits, scratch).Joined(owner);
        _bottomLeft = Wrapped(a.Symbol);
        _topRight = Wrapped(a.Symbol.Reversed(scratch)).Transposed;

        LowRank<T> Wrapped(in Symbol<T> band) =>
            Embedding<T>.Overhang(engine, band, n, scratch).FromCorner(engine.Limits, scratch).Copy(owner);
    }

    public FourierGrid Grid { get; }

    /// <summary>The circulant's eigenvalues, for each of <see cref="FourierGrid.Twists"/>.</summary>
    public Mat<Complex>[] Eigenvalues { get; }

    /// <summary>
    /// The twist that keeps the eigenvalues furthest from where <paramref name="clearance"/> is zero, and those eigenvalues.
    /// </summary>
    public (double Twist, Mat<Complex> Eigenvalues) Best(Func<Mat<Complex>, double> clearance)
    {
        int best = Enumerable.Range(0, Eigenvalues.Length).MaxBy(k => clearance(Eigenvalues[k]));
        return (FourierGrid.Twists[best], Eigenvalues[best]);
    }

    /// <summary>(C − shift)⁻¹, which is a Toeplitz matrix, for the circulant with this twist and these eigenvalues.</summary>
    public Convolution<T> Inverse(Engine engine, double twist, Mat<Complex> eigenvalues, Complex shift, Workspace owner)
    {
        using var scratch = Workspace.Open();
        Mat<Complex> reciprocals = scratch.Copy<Complex>(eigenvalues);
        foreach (ref Complex value in reciprocals.Vector)
            value -= shift;
        Pointwise.Reciprocal(reciprocals.Vector, reciprocals.Vector);
        int degree = eigenvalues.Rows - 1;
        return Grid.Interpolate<T>(engine, reciprocals, twist, degree, degree, scratch).Plan(engine, owner);
    }

    /// <summary>The matrix minus the circulant.</summary>
    public LowRank<T> Difference(Engine engine, double twist, Workspace into)
    {
        var terms = new Terms<T>(_corners);
        terms.Add(Scalar.From<T>(-twist), _bottomLeft);
        terms.Add(Scalar.From<T>(-1 / twist), _topRight);
        engine.Limits.RequireRank(terms.Rank);
        engine.Limits.RequireFactor<T>(Eigenvalues[0].Rows, terms.Rank);
        return terms.Joined(into);
    }
}
