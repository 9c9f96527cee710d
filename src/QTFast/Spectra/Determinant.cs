using QTFast.Factors;
using QTFast.Kernels.Sketching;
using QTFast.Kernels.Toeplitz;

namespace QTFast.Spectra;

/// <summary>The determinant f at a point.</summary>
/// <param name="Roots">The roots there.</param>
/// <param name="Log">log f.</param>
/// <param name="Slope">f′/f.</param>
/// <param name="Noise">The relative rounding error of f. It reaches 1 at a zero.</param>
/// <param name="Pace">A rate in λ that no feature of f is much quicker than.</param>
internal sealed record Sample(Roots Roots, Complex Log, Complex Slope, double Noise, double Pace)
{
    public Precise Value => Roots.Value;

    public bool IsFinite => Complex.IsFinite(Log) && Complex.IsFinite(Slope) && double.IsFinite(Noise);

    public Sample Conjugate() => new(Roots.Conjugate(), Complex.Conjugate(Log), Complex.Conjugate(Slope), Noise, Pace);
}

/// <summary>
/// The perturbation determinant f(λ) = det(I + Vᵀ T(a − λ)⁻¹ U), on the region where <see cref="Inside"/> roots of a(z) = λ
/// decay. It is analytic there and continuous up to the curve, and its zeros are the eigenvalues, with their algebraic
/// multiplicities.
/// </summary>
/// <remarks>
/// The decaying roots give l, and T(a − λ) = T(u) Sᵏ T(l) with the down shift S and the winding number −k. With Y = T(u)⁻¹ U, an
/// eigenvector is T(l)⁻¹ Y[k..] c, where (I + Vᵀ T(l)⁻¹ Y[k..]) c = 0 and Y[..k] c = 0. For k &gt; 0 the last k equations are
/// mixed into the others by random rows on top of V; f then has further zeros, which their residuals tell apart.
/// </remarks>
internal sealed class Determinant
{
    /// <summary>The most factors that are multiplied out in the order in which they come.</summary>
    private const int FewFactors = 6;

    private readonly Mat<Complex> _u, _v;
    private readonly double[] _weights;
    private readonly int _surplus;

    public Determinant(Characteristic equation, in LowRank<Complex> correction, int inside)
    {
        (Equation, Inside, _u, _surplus) = (equation, inside, correction.U, equation.Symbol.Lower - inside);
        _v = Workspace.Heap.Matrix<Complex>(_surplus + correction.V.Rows, correction.Rank);
        correction.V.Span.CopyTo(_v.SliceRows(_surplus, correction.V.Rows));
        _weights = new double[correction.Rank];
        var random = new SplitMix(1);
        for (int j = 0; j < correction.Rank; j++)
        {
            _weights[j] = correction.V.Measure(j).Euclidean;
            for (int i = 0; i < _surplus; i++)
                _v[i, j] = random.NextWeight() * _weights[j] / _surplus;
        }
    }

    public Characteristic Equation { get; }

    public int Inside { get; }

    /// <summary>About the degree of f in each root.</summary>
    public int Reach => Math.Max(_u.Rows, _v.Rows);

    private Engine Engine => Equation.Engine;

    public Sample At(Precise value, Sample? near) => At(Equation.At(value, near?.Roots));

    /// <summary>f from the <see cref="Inside"/> smallest roots, which continues it beyond its region.</summary>
    public Sample At(Roots roots)
    {
        using var scratch = Workspace.Open();
        Mat<Complex> l = Decaying(roots, scratch), u = Quotient(roots, l, scratch);
        if (u[0, 0] == 0)
            return new(roots, Complex.NaN, Complex.NaN, double.NaN, 0);
        (_, Mat<Complex> x, Mat<Complex> slope) = Solve(u, l, scratch);
        (Complex log, Mat<Complex> inverse) = Invert(Capacitance(x, scratch), scratch);
        Mat<Complex> change = Engine.Inner(slope, _v, scratch);

        (Complex trace, double noise, double pace, double quickest) = (0, 0, 0, 0);
        Span<double> sizes = scratch.Vector<double>(_weights.Length);
        for (int i = 0; i < sizes.Length; i++)
            sizes[i] = x.Measure(i).Euclidean;
        for (int j = 0; j < sizes.Length; j++)
        {
            Span<Complex> column = inverse.Column(j);
            trace += Vectors<Complex>.Dot(column, change.Column(j));
            for (int i = 0; i < column.Length; i++)
                noise += Scalar.Abs(column[i]) * (sizes[i] * _weights[j] + (i == j ? 1 : 0));
        }
        for (int j = 0; j < roots.Z.Length; j++)
        {
            // The powers of a root that matter are those that have not decayed.
            double rate = Scalar.Abs(roots.Rates[j]), height = Math.Abs(roots.Heights[j]);
            pace = Math.Max(pace, rate * Math.Min(Reach, 3 / (height * (1 + height * height))));
            quickest = Math.Max(quickest, rate);
        }
        double resolution = Math.Min(1 / quickest, Scalar.Abs(roots.Value.High) + Equation.Norm);
        return new(roots, log, trace, Scalar.Epsilon * (noise + Scalar.Abs(trace) * resolution), pace);
    }

    /// <summary>
    /// l, and the <paramref name="count"/> columns y for which T(l)⁻¹ y is nearest to being an eigenvector, the best first.
    /// </summary>
    /// <returns>Also ‖a − λ − u l‖, which bounds the relative residual of every row beyond the corner.</returns>
    public (Mat<Complex> L, Mat<Complex> Y, double Misfit) Kernel(Roots roots, int count, Workspace into)
    {
        int rank = _weights.Length;
        Mat<Complex> l = Decaying(roots, into), u = Quotient(roots, l, into);
        Mat<Complex> c = into.Matrix<Complex>(rank, Math.Min(count, rank));
        (Mat<Complex> y, Mat<Complex> x, _) = Solve(u, l, into);
        Mat<Complex> m = Capacitance(x, into);
        if (c.Columns == 1)
        {
            Mat<Complex> inverse = Invert(m, into).Inverse;
            c = inverse.SliceColumns(Enumerable.Range(0, rank).MaxBy(j => inverse.Measure(j).Largest * _weights[j]), 1);
        }
        else
        {
            Mat<Complex> right = into.Matrix<Complex>(rank, rank);
            Engine.Dense<Complex>().Svd(m, into.Vector<double>(rank), into.Matrix<Complex>(rank, rank), right);
            for (int j = 0; j < c.Columns; j++)
                right.Column(rank - 1 - j).CopyTo(c.Column(j));
        }
        Mat<Complex> misfit = Equation.Symbol.Plus(-roots.Value.High, into).Entries;
        for (int j = 0; j <= Inside; j++)
            Vectors<Complex>.AddScaled(-l[j, 0], u.Column(0), misfit.Vector.Slice(Inside - j, u.Rows));
        y = y.Padded(_surplus + 1, into);
        return (l.SliceColumns(0, 1), Engine.Product(y.SliceRows(_surplus, y.Rows - _surplus), c, into), misfit.Measure(0).Sum);
    }

    /// <summary>
    /// The coefficients of l(w) = Π (1 − z w) over the smallest roots z, and beside them their derivatives in λ.
    /// </summary>
    private Mat<Complex> Decaying(Roots roots, Workspace into)
    {
        Span<int> order = into.Vector<int>(roots.Z.Length);
        Span<double> keys = into.Copy<double>(roots.Heights).Vector;
        for (int j = 0; j < order.Length; j++)
            order[j] = j;
        keys.Sort(order);
        if (Inside > FewFactors)
        {
            // Taken from all round the circle in turn, they keep every partial product small.
            for (int j = 0; j < Inside; j++)
                keys[j] = roots.Z[order[j]].Phase;
            keys[..Inside].Sort(order[..Inside]);
            for (int j = 0; j < Inside; j++)
                keys[j] = j * 0.6180339887498949 % 1;
            keys[..Inside].Sort(order[..Inside]);
        }
        Mat<Complex> both = into.Zeros<Complex>(Inside + 1, 2);
        Span<Complex> l = both.Column(0), slope = both.Column(1);
        l[0] = 1;
        for (int j = 0; j < Inside; j++)
        {
            Complex z = roots.Z[order[j]], dz = z * roots.Rates[order[j]];
            for (int i = j; i >= 0; i--)
            {
                slope[i + 1] -= z * slope[i] + dz * l[i];
                l[i + 1] -= z * l[i];
            }
        }
        return both;
    }

    /// <summary>u and its derivative, by dividing a − λ by l from the top, which is the stable way round.</summary>
    private Mat<Complex> Quotient(Roots roots, Mat<Complex> factor, Workspace into)
    {
        ReadOnlySpan<Complex> a = Equation.Symbol.Coefficients[Inside..], l = factor.Column(0)[1..], dl = factor.Column(1)[1..];
        Mat<Complex> both = into.Matrix<Complex>(a.Length, 2);
        Span<Complex> u = both.Column(0), du = both.Column(1);
        for (int k = a.Length - 1; k >= 0; k--)
        {
            (Complex value, Complex slope) = k == _surplus ? (-roots.Value.High, -1) : (a[k], Complex.Zero);
            for (int j = Math.Min(l.Length, a.Length - 1 - k) - 1; j >= 0; j--)
            {
                value -= l[j] * u[k + 1 + j];
                slope -= l[j] * du[k + 1 + j] + dl[j] * u[k + 1 + j];
            }
            (u[k], du[k]) = (value, slope);
        }
        return both;
    }

    /// <summary>Y = T(u)⁻¹ U; X, which is Y[..k] above as much of T(l)⁻¹ Y[k..] as V meets; and the derivative of X.</summary>
    private (Mat<Complex> Y, Mat<Complex> X, Mat<Complex> Slope) Solve(Mat<Complex> u, Mat<Complex> l, Workspace into)
    {
        Mat<Complex> y = into.Copy<Complex>(_u), dy = into.Zeros<Complex>(y.Rows, y.Columns);
        Substitute(u, upper: true, y, dy, into);
        Mat<Complex> x = into.Copy<Complex>(y, _v.Rows), dx = into.Copy<Complex>(dy, _v.Rows);
        Substitute(l, upper: false, x.SliceRows(_surplus, x.Rows - _surplus), dx.SliceRows(_surplus, x.Rows - _surplus), into);
        return (y, x, dx);
    }

    /// <summary>
    /// X = T⁻¹ X and X′ = T⁻¹ (X′ − T′ X), for a triangular T with the coefficients and derivatives <paramref name="t"/>.
    /// </summary>
    private void Substitute(Mat<Complex> t, bool upper, Mat<Complex> x, Mat<Complex> slope, Workspace into)
    {
        t = t.Top(x.Rows);
        var recurrence = Recurrence<Complex>.Plan(t.Column(0), upper, into);
        recurrence.Solve(x);
        using var change = Convolution<Complex>.Plan(t.Column(1), 0, Engine.Fourier);
        change.Apply(-1, x, slope, accumulate: true, transpose: !upper);
        recurrence.Solve(slope);
    }

    /// <summary>I + Vᵀ X.</summary>
    private Mat<Complex> Capacitance(Mat<Complex> x, Workspace into)
    {
        Mat<Complex> m = Engine.Inner(_v, x, into);
        for (int i = 0; i < m.Rows; i++)
            m[i, i] += 1;
        return m;
    }

    /// <summary>log det M and M⁻¹. M is destroyed, and a pivot that is zero is taken for one far below rounding.</summary>
    private (Complex Log, Mat<Complex> Inverse) Invert(Mat<Complex> m, Workspace into)
    {
        Span<int> pivots = into.Vector<int>(m.Rows);
        Engine.Dense<Complex>().Lu(m, pivots);
        (double logModulus, Complex phase) = (0, 1);
        for (int i = 0; i < m.Rows; i++)
        {
            m[i, i] = m[i, i] == 0 ? Scalar.Epsilon / 1024 : m[i, i];
            double modulus = Scalar.Abs(m[i, i]);
            (logModulus, phase) = (logModulus + Math.Log(modulus), phase * m[i, i] / (pivots[i] == i ? modulus : -modulus));
        }
        Mat<Complex> inverse = MatOps.Identity<Complex>(m.Rows, into);
        Engine.Dense<Complex>().LuSolve(m, pivots, Op.None, inverse);
        return (new(logModulus, phase.Phase), inverse);
    }
}
