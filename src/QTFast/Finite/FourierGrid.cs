using QTFast.Kernels.Toeplitz;

namespace QTFast.Finite;

/// <summary>
/// The n points z with zⁿ = φ, for any n and a real φ. The values of a symbol there are the eigenvalues of its φ-circulant: the
/// Toeplitz matrix of order n whose band wraps round, times φ or 1/φ. It lasts as long as its owner.
/// </summary>
internal sealed class FourierGrid
{
    private readonly int _order;
    private readonly Mat<Complex> _chirp;
    private readonly Convolution<Complex>? _bluestein;

    public FourierGrid(Engine engine, long order, Workspace owner)
    {
        engine.Limits.RequireSymbolLength(order);
        _order = (int)order;
        if (engine.Fourier.GoodLength(_order) == _order)
            return;
        // A transform of any length is a convolution, since 2 j k = j² + k² − (j − k)².
        Mat<Complex> chirp = owner.Matrix<Complex>(2 * _order - 1, 1);
        Span<Complex> c = chirp.Vector;
        for (int k = 0; k < _order; k++)
            c[_order - 1 - k] = c[_order - 1 + k] = RootOfUnity((long)k * k);
        _chirp = chirp.SliceRows(_order - 1, _order);
        _bluestein = new Symbol<Complex>(chirp, _order - 1).Plan(engine, owner);
    }

    /// <summary>
    /// The values of φ to choose from. Zeros of a symbol on the unit circle may meet the first two grids, but not the last.
    /// </summary>
    public static ReadOnlySpan<double> Twists => [-1, 1, 4];

    /// <summary>The values of a symbol.</summary>
    public Mat<Complex> Sample<T>(Engine engine, in Symbol<T> a, double twist, Workspace into)
        where T : unmanaged, INumberBase<T>
    {
        Mat<Complex> values = into.Zeros<Complex>(_order, 1);
        Span<Complex> folded = values.Vector;
        for (int k = -a.Lower; k <= a.Upper; k++)
            folded[Wrapped(k)] += Scalar.ToComplex(a[k]) * Power(twist, k);
        Transform(engine, values);
        return values;
    }

    /// <summary>
    /// The coefficients from x[−lower] to x[upper] of the sequence with x[k + n] = x[k] / φ that has these values.
    /// </summary>
    public Symbol<T> Interpolate<T>(Engine engine, Mat<Complex> values, double twist, long lower, long upper, Workspace into)
        where T : unmanaged, INumberBase<T>
    {
        engine.Limits.RequireSymbolLength(lower + 1.0 + upper);
        using var scratch = Workspace.Open();
        Mat<Complex> folded = scratch.Copy<Complex>(values);
        Transform(engine, folded);
        Mat<T> x = into.Matrix<T>((int)(lower + 1 + upper), 1);
        Span<T> coefficients = x.Vector;
        Span<Complex> y = folded.Vector;
        for (int k = (int)-lower; k <= upper; k++)
            coefficients[k + (int)lower] = Scalar.From<T>(y[Wrapped(-k)] * Power(twist, -k) / _order);
        return new(x, (int)lower);
    }

    /// <summary>The least distance from some values to a point.</summary>
    public static double Clearance(Mat<Complex> values, Complex point)
    {
        double least = double.PositiveInfinity;
        foreach (Complex value in values.Vector)
            least = Math.Min(least, Scalar.AbsSquared(value - point));
        return Math.Sqrt(least);
    }

    private int Wrapped(int k) => (k % _order + _order) % _order;

    /// <summary>exp(π i k / n), with the angle reduced exactly.</summary>
    private Complex RootOfUnity(long k)
    {
        (double sin, double cos) = double.SinCosPi((double)(k % (2L * _order)) / _order);
        return new(cos, sin);
    }

    /// <summary>The first point of the grid, to the power k.</summary>
    private Complex Power(double twist, int k) =>
        (twist < 0 ? RootOfUnity(k) : Complex.One) * (Math.Abs(twist) == 1 ? 1 : Math.Pow(Math.Abs(twist), (double)k / _order));

    private void Transform(Engine engine, Mat<Complex> block)
    {
        engine.ThrowIfCancelled();
        Span<Complex> x = block.Vector, c = _chirp.Vector;
        if (_bluestein is null)
        {
            engine.Fourier.Forward(x);
            return;
        }
        using var scratch = Workspace.Open();
        Mat<Complex> weighted = scratch.Matrix<Complex>(_order, 1);
        Span<Complex> w = weighted.Vector;
        for (int k = 0; k < _order; k++)
            w[k] = x[k] * Complex.Conjugate(c[k]);
        _bluestein.Apply(Complex.One, weighted, block);
        for (int k = 0; k < _order; k++)
            x[k] *= Complex.Conjugate(c[k]);
    }
}
