using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>
/// The implicit QR iteration on a Hessenberg matrix: double shifts for real data, single for complex. <c>lahqr</c>.
/// </summary>
internal unsafe ref struct HessenbergQr<T> : IKernel where T : unmanaged, INumberBase<T>
{
    private const int SweepsForEachValue = 30;

    /// <summary>The sweeps without a deflation after which one takes an arbitrary shift, to break a cycle.</summary>
    private const int Patience = 10;

    /// <summary>A subdiagonal entry of a normalised matrix that is zero whatever its neighbours are.</summary>
    private const double Negligible = 1e-60;

    private T* _h, _z;
    private nint _ldh, _ldz;
    private int _n;
    private Span<Complex> _eigenvalues;

    /// <summary>
    /// Brings the padded, normalised H to Schur form and transforms the columns of the padded Z to match. Without a Z, it updates
    /// only as much of H as the eigenvalues need.
    /// </summary>
    public static void Triangularize(MatrixSpan<T> h, MatrixSpan<T> z, Span<Complex> eigenvalues)
    {
        fixed (T* ph = h, pz = z)
        {
            var kernel = new HessenbergQr<T>
            {
                _h = ph,
                _z = pz,
                _ldh = h.Stride,
                _ldz = z.Stride,
                _n = h.Columns,
                _eigenvalues = eigenvalues,
            };
            Dispatch.Run(ref kernel);
        }
    }

    private readonly ref T this[int i, int j] { [MethodImpl(AggressiveInlining)] get => ref _h[i + j * _ldh]; }

    public readonly void Run<V>() where V : struct, IVector<V>
    {
        for (int last = _n - 1, stalled = 0, budget = SweepsForEachValue * Math.Max(_n, 10); last >= 0;)
        {
            int first = Deflate(last, stalled);
            if (first == last || (first == last - 1 && !Scalar.IsComplex<T>()))
            {
                if (first == last)
                    _eigenvalues[last] = Scalar.ToComplex(this[last, last]);
                else
                    Standardize(first);
                (last, stalled) = (first - 1, 0);
                continue;
            }
            if (budget-- == 0)
                throw new ArithmeticException("The QR iteration did not converge.");
            Complex shift = ++stalled % Patience == 0 ? ExceptionalShift(first, last, stalled) : WilkinsonShift(last);
            if (Scalar.IsComplex<T>())
                SingleSweep<V>(first, last, Scalar.From<T>(shift));
            else
                DoubleSweep<V>(first, last, shift);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static double Size(T x) => Math.Abs(Scalar.Real(x)) + Math.Abs(Scalar.Imaginary(x));

    /// <summary>
    /// Where the unreduced block that ends at <paramref name="last"/> starts; the entry that cuts it off is set to zero.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private readonly int Deflate(int last, int stalled)
    {
        // Judging an entry by its neighbours keeps small eigenvalues accurate. If that stalls, the norm is a stable judge too.
        double floor = stalled > 3 * Patience ? Scalar.Epsilon : Negligible;
        for (int k = last; k > 0; k--)
        {
            if (Size(this[k, k - 1]) > Scalar.Epsilon / 2 * (Size(this[k - 1, k - 1]) + Size(this[k, k])) + floor)
                continue;
            this[k, k - 1] = T.Zero;
            return k;
        }
        return 0;
    }

    /// <summary>The eigenvalue of the trailing 2×2 block that is nearer to its last entry.</summary>
    private readonly Complex WilkinsonShift(int last)
    {
        T corner = this[last, last], gap = Scalar.Scale(this[last - 1, last - 1] - corner, 0.5);
        T coupling = this[last - 1, last] * this[last, last - 1];
        Complex root = Complex.Sqrt(Scalar.ToComplex(gap * gap + coupling)), half = Scalar.ToComplex(gap);
        Complex far = half.Real * root.Real + half.Imaginary * root.Imaginary < 0 ? half - root : half + root;
        return far == Complex.Zero ? Scalar.ToComplex(corner) : Scalar.ToComplex(corner) - Scalar.ToComplex(coupling) / far;
    }

    /// <summary>A point near one end of the block or the other, in a direction that never repeats.</summary>
    private readonly Complex ExceptionalShift(int first, int last, int stalled)
    {
        int k = stalled % (2 * Patience) == 0 ? first + 1 : last;
        return Scalar.ToComplex(this[k, k]) + Complex.FromPolarCoordinates(Size(this[k, k - 1]), 0.07 * stalled);
    }

    /// <summary>Chases the bulge of one complex shift down the block, by rotations.</summary>
    [MethodImpl(AggressiveOptimization)]
    private readonly void SingleSweep<V>(int first, int last, T shift) where V : struct, IVector<V>
    {
        int top = _z == null ? Matrices<T>.LineStart(first) : 0, end = _z == null ? last + 1 : _n;
        nint ldh = _ldh;
        for (int k = first; k < last; k++)
        {
            T f = k == first ? this[k, k] - shift : this[k, k - 1], g = this[k + 1, Math.Max(k - 1, first)];
            T r = Rotations<T>.Make(f, g, out double c, out T s);
            if (k > first)
                (this[k, k - 1], this[k + 1, k - 1]) = (r, T.Zero);
            V128 cosine = V128.Broadcast(c), re = V128.Broadcast(Scalar.Real(s)), minusRe = -re;
            V128 im = V128.Alternate(Scalar.Imaginary(s), -Scalar.Imaginary(s));
            for (T* p = _h + k + k * ldh, stop = _h + end * ldh; p < stop; p += ldh)
            {
                V128 x = V128.Load((double*)p), y = V128.Load((double*)(p + 1));
                V128.MultiplyAdd(V128.SwapPairs(y), im, V128.MultiplyAdd(y, re, x * cosine)).Store((double*)p);
                V128.MultiplyAdd(V128.SwapPairs(x), im, V128.MultiplyAdd(x, minusRe, y * cosine)).Store((double*)(p + 1));
            }
            T* column = _h + top + k * ldh;
            Rotations<T>.Apply<V>(column, column + ldh, Math.Min(k + 2, last) + 1 - top, c, s);
            if (_z != null)
                Rotations<T>.Apply<V>(_z + k * _ldz, _z + (k + 1) * _ldz, _n, c, s);
        }
    }

    /// <summary>
    /// Chases the bulge of a shift and its conjugate down a real block, by reflectors of order three. While a whole chain of them
    /// fits, each is applied near the diagonal only, and the chain then to the rest.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private readonly void DoubleSweep<V>(int first, int last, Complex shift) where V : struct, IVector<V>
    {
        const int Order = ReflectorChain.Order;
        int top = _z == null ? Matrices<T>.LineStart(first) : 0, end = _z == null ? last + 1 : _n, k = first;
        double* h = (double*)_h, z = (double*)_z, entries = stackalloc double[ReflectorChain.Doubles];
        var chain = new ReflectorChain(entries);
        for (; k + Order <= last + 1; k += ReflectorChain.Length)
        {
            int near = Matrices<T>.LineStart(k);
            for (int i = 0; i < ReflectorChain.Length; i++)
            {
                (double v1, double v2, double t) = Chase<V>(k + i, first, last, shift, near, k + Order);
                chain.Set(i, v1, v2, t);
            }
            chain.MixRows<V>(h + k + (k + Order) * _ldh, _ldh, end - k - Order);
            chain.MixColumns<V>(h + top + k * _ldh, _ldh, near - top);
            if (z != null)
                chain.MixColumns<V>(z + k * _ldz, _ldz, _n);
        }
        for (; k < last; k++)
        {
            (double v1, double v2, double t) = Chase<V>(k, first, last, shift, top, end);
            if (z != null)
                ReflectColumns<V>(z + k * _ldz, _ldz, k + 1 < last ? 2 : 1, _n, v1, v2, t);
        }
    }

    /// <summary>
    /// Moves the bulge past row k, by I + t v vᵀ with v = (1, v1, v2). It changes H from row <paramref name="top"/> down, and
    /// before column <paramref name="end"/>.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private readonly (double, double, double) Chase<V>(int k, int first, int last, Complex shift, int top, int end)
        where V : struct, IVector<V>
    {
        // The last reflector is of order two. Its third row and column repeat its second, unweighted and written first.
        nint ldh = _ldh, third = k + 1 < last ? 2 : 1;
        double* h = (double*)_h, corner = h + k + k * ldh, bulge = corner - ldh;
        double x, y, w;
        if (k == first)
        {
            // The first column of (H − shift)(H − conjugate).
            double offset = corner[0] - shift.Real;
            x = offset * offset + shift.Imaginary * shift.Imaginary + corner[ldh] * corner[1];
            (y, w) = (corner[1] * (offset + (corner[ldh + 1] - shift.Real)), corner[1] * corner[ldh + 2]);
        }
        else
        {
            (x, y, w) = (bulge[0], bulge[1], third == 2 ? bulge[2] : 0);
            bulge[1] = bulge[third] = 0;
        }
        double squares = x * x + y * y + w * w;
        double norm = squares > Rotations<T>.Tiny ? Math.Sqrt(squares) : double.Hypot(x, double.Hypot(y, w));
        if (norm < Rotations<T>.Tiny)
            return default;
        norm = Math.CopySign(norm, x);
        if (k > first)
            bulge[0] = -norm;
        double v1 = y / (x + norm), v2 = w / (x + norm), t0 = -(x + norm) / norm, t1 = t0 * v1, t2 = t0 * v2;
        for (double* p = corner, stop = h + end * ldh; p < stop; p += ldh)
        {
            double a = p[0], b = p[1], c = p[third];
            double sum = double.MultiplyAddEstimate(c, v2, double.MultiplyAddEstimate(b, v1, a));
            p[third] = double.MultiplyAddEstimate(sum, t2, c);
            p[1] = double.MultiplyAddEstimate(sum, t1, b);
            p[0] = double.MultiplyAddEstimate(sum, t0, a);
        }
        ReflectColumns<V>(h + top + k * ldh, ldh, third, Math.Min(k + 3, last) + 1 - top, v1, v2, t0);
        return (v1, v2, t0);
    }

    [MethodImpl(AggressiveInlining)]
    private static void ReflectColumns<V>(double* x, nint stride, nint third, nint rows, double v1, double v2, double t0)
        where V : struct, IVector<V>
    {
        double* y = x + stride, w = x + third * stride;
        V second = V.Broadcast(v1), last = V.Broadcast(v2), s0 = V.Broadcast(t0), s1 = s0 * second, s2 = s0 * last;
        for (nint i = 0; i < rows; i += V.Count)
        {
            V a = V.Load(x + i), b = V.Load(y + i), c = V.Load(w + i), sum = V.MultiplyAdd(c, last, V.MultiplyAdd(b, second, a));
            V.MultiplyAdd(sum, s2, c).Store(w + i);
            V.MultiplyAdd(sum, s1, b).Store(y + i);
            V.MultiplyAdd(sum, s0, a).Store(x + i);
        }
    }

    /// <summary>
    /// Makes the real 2×2 block at (k, k) triangular or, if its eigenvalues are complex, gives it equal diagonal entries and
    /// off-diagonal ones of opposite signs. <c>lanv2</c>.
    /// </summary>
    private readonly void Standardize(int k)
    {
        double* block = (double*)_h + k + k * _ldh;
        ref double a = ref block[0], c = ref block[1], b = ref block[_ldh], d = ref block[_ldh + 1];
        double gap = (a - d) / 2;
        if (gap * gap + b * c < 0 && gap != 0)
        {
            // A rotation by θ turns the vector (gap, mean) by 2θ.
            double mean = (b + c) / 2;
            Rotate(k, mean + Math.CopySign(double.Hypot(gap, mean), mean), -gap);
            a = d = (a + d) / 2;
            gap = 0;
        }
        double discriminant = gap * gap + b * c;
        if (discriminant >= 0 && c != 0)
        {
            Rotate(k, gap + Math.CopySign(Math.Sqrt(discriminant), gap), c);
            c = 0;
        }
        double imaginary = Math.Sqrt(Math.Abs(b * c));
        _eigenvalues[k] = new(a, imaginary);
        _eigenvalues[k + 1] = new(d, 0 - imaginary);
    }

    /// <summary>The similarity, in the plane of k and k + 1, by the real rotation whose first column is along (x, y).</summary>
    [MethodImpl(AggressiveOptimization)]
    private readonly void Rotate(int k, double x, double y)
    {
        Rotations<double>.Make(x, y, out double c, out double s);
        double* h = (double*)_h, z = (double*)_z;
        for (double* p = h + k + k * _ldh; p < h + _n * _ldh; p += _ldh)
            (p[0], p[1]) = (c * p[0] + s * p[1], c * p[1] - s * p[0]);
        Rotations<double>.Apply<V128>(h + k * _ldh, h + (k + 1) * _ldh, k + 2, c, s);
        if (z != null)
            Rotations<double>.Apply<V128>(z + k * _ldz, z + (k + 1) * _ldz, _n, c, s);
    }
}
