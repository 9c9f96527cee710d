using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>
/// The generalised Schur form of a complex pencil A − λ B, by the single-shift QZ algorithm of Moler and Stewart: Qᴴ A Z and
/// Qᴴ B Z are upper triangular. Q is not kept. All three matrices are padded. <c>gges</c> and <c>tgexc</c>.
/// </summary>
internal unsafe struct QzIteration : IKernel
{
    /// <summary>The sweeps allowed for each eigenvalue, and how often one of them takes an arbitrary shift.</summary>
    private const int MostSweeps = 60, ExceptionalPeriod = 10;

    private Complex* _a, _b, _z;
    private nint _lda, _ldb, _ldz;
    private int _n, _from, _to;
    private bool _isReordering, _hasConverged;
    private CancellationToken _cancellation;

    /// <summary>
    /// Makes A and B triangular, and multiplies Z from the right. B may be as ill conditioned as rounding allows, but no
    /// eigenvalue is made exactly infinite.
    /// </summary>
    /// <returns>False if the iteration does not converge.</returns>
    public static bool Factor(
        MatrixSpan<Complex> a, MatrixSpan<Complex> b, MatrixSpan<Complex> z, CancellationToken cancellation) =>
        Run(a, b, z, new() { _cancellation = cancellation })._hasConverged;

    /// <summary>Moves an eigenvalue up the triangular pencil.</summary>
    public static void MoveUp(MatrixSpan<Complex> a, MatrixSpan<Complex> b, MatrixSpan<Complex> z, int from, int to) =>
        Run(a, b, z, new() { _isReordering = true, _from = from, _to = to });

    [MethodImpl(AggressiveOptimization)]
    public void Run<V>() where V : struct, IVector<V>
    {
        if (_isReordering)
        {
            for (int k = _from - 1; k >= _to; k--)
                Exchange<V>(k);
            return;
        }
        Reduce<V>();
        _hasConverged = Iterate<V>();
    }

    private static QzIteration Run(MatrixSpan<Complex> a, MatrixSpan<Complex> b, MatrixSpan<Complex> z, QzIteration kernel)
    {
        int n = a.Columns, rows = Matrices<Complex>.PaddedRows(n);
        Layout.RequireShape(a.Rows, n, rows, n, nameof(a));
        Layout.RequireShape(b.Rows, b.Columns, rows, n, nameof(b));
        Layout.RequireShape(z.Rows, z.Columns, rows, n, nameof(z));
        fixed (Complex* pa = a, pb = b, pz = z)
        {
            kernel = kernel with { _a = pa, _b = pb, _z = pz, _lda = a.Stride, _ldb = b.Stride, _ldz = z.Stride, _n = n };
            Dispatch.Run(ref kernel);
        }
        return kernel;
    }

    private readonly ref Complex A(int i, int j) => ref _a[i + j * _lda];

    private readonly ref Complex B(int i, int j) => ref _b[i + j * _ldb];

    /// <summary>Makes B triangular, and then A Hessenberg. <c>gghrd</c>.</summary>
    private readonly void Reduce<V>() where V : struct, IVector<V>
    {
        for (int j = 0; j < _n; j++)
        {
            _cancellation.ThrowIfCancellationRequested();
            for (int i = _n - 2; i >= j; i--)
            {
                RotateRows(i, B(i, j), B(i + 1, j), 0, j);
                B(i + 1, j) = 0;
            }
        }
        for (int j = 0; j < _n; j++)
        {
            _cancellation.ThrowIfCancellationRequested();
            for (int i = _n - 2; i > j; i--)
            {
                RotateRows(i, A(i, j), A(i + 1, j), j, i);
                A(i + 1, j) = 0;
                RotateColumns<V>(i, B(i + 1, i), B(i + 1, i + 1), _n);
                B(i + 1, i) = 0;
            }
        }
    }

    /// <summary>Sweeps the last unreduced block until its last eigenvalue splits off. <c>hgeqz</c>.</summary>
    private readonly bool Iterate<V>() where V : struct, IVector<V>
    {
        double smallOfA = Scalar.Epsilon * Largest(_a, _lda), smallOfB = Scalar.Epsilon * Largest(_b, _ldb);
        for (int last = _n - 1, sweeps = 0; last >= 0;)
        {
            int first = last;
            while (first > 0 && !(Scalar.Abs1(A(first, first - 1)) <= smallOfA))
                first--;
            if (first > 0)
                A(first, first - 1) = 0;
            for (int k = first; k <= last; k++)
                B(k, k) = Scalar.Abs1(B(k, k)) < smallOfB ? smallOfB : B(k, k);
            if (first == last)
            {
                (last, sweeps) = (last - 1, 0);
                continue;
            }
            if (++sweeps > MostSweeps)
                return false;
            _cancellation.ThrowIfCancellationRequested();
            Sweep<V>(first, last, Shift(last, isExceptional: sweeps % ExceptionalPeriod == 0));
        }
        return true;
    }

    /// <summary>Wilkinson's shift: the eigenvalue of the last 2×2 block of A B⁻¹ that is nearer to its last entry.</summary>
    private readonly Complex Shift(int last, bool isExceptional)
    {
        int k = last - 1;
        Complex upper = A(k, k) / B(k, k), below = A(last, k) / B(k, k);
        Complex above = (A(k, last) - upper * B(k, last)) / B(last, last);
        Complex lower = (A(last, last) - below * B(k, last)) / B(last, last);
        if (isExceptional)
            return lower + below;
        Complex half = (upper - lower) / 2, root = Complex.Sqrt(half * half + above * below);
        Complex larger = Scalar.AbsSquared(half + root) >= Scalar.AbsSquared(half - root) ? half + root : half - root;
        return larger == 0 ? lower : lower - above * below / larger;
    }

    private readonly void Sweep<V>(int first, int last, Complex shift) where V : struct, IVector<V>
    {
        RotateRows(first, A(first, first) - shift * B(first, first), A(first + 1, first), first, first);
        for (int k = first; k < last; k++)
        {
            RotateColumns<V>(k, B(k + 1, k), B(k + 1, k + 1), Math.Min(k + 3, _n));
            B(k + 1, k) = 0;
            if (k + 1 == last)
                break;
            RotateRows(k + 1, A(k + 1, k), A(k + 2, k), k, k + 1);
            A(k + 2, k) = 0;
        }
    }

    /// <summary>Rotates the eigenvector of eigenvalue k + 1 into place k. Its longer image gives the other rotation.</summary>
    private readonly void Exchange<V>(int k) where V : struct, IVector<V>
    {
        Complex alpha = A(k + 1, k + 1), beta = B(k + 1, k + 1);
        bool isImageInA = Scalar.AbsSquared(alpha * B(k, k)) >= Scalar.AbsSquared(beta * A(k, k));
        RotateColumns<V>(k, beta * A(k, k) - alpha * B(k, k), beta * A(k, k + 1) - alpha * B(k, k + 1), k + 2);
        (Complex f, Complex g) = isImageInA ? (A(k, k), A(k + 1, k)) : (B(k, k), B(k + 1, k));
        RotateRows(k, f, g, k, k);
        A(k + 1, k) = B(k + 1, k) = 0;
    }

    /// <summary>Applies the rotation that takes [f; g] to [r; 0] to rows i and i + 1, from these columns of A and B on.</summary>
    [MethodImpl(AggressiveOptimization)]
    private readonly void RotateRows(int i, Complex f, Complex g, int fromOfA, int fromOfB)
    {
        Rotations<Complex>.Make(f, g, out double c, out Complex s);
        Rotations<Complex>.ApplyToRows(_a + i + fromOfA * _lda, _lda, _n - fromOfA, c, s);
        Rotations<Complex>.ApplyToRows(_b + i + fromOfB * _ldb, _ldb, _n - fromOfB, c, s);
    }

    /// <summary>Applies the rotation that takes [f g] to [0 r] to columns j and j + 1.</summary>
    [MethodImpl(AggressiveOptimization)]
    private readonly void RotateColumns<V>(int j, Complex f, Complex g, int rowsOfA) where V : struct, IVector<V>
    {
        Rotations<Complex>.Make(Complex.Conjugate(g), Complex.Conjugate(f), out double c, out Complex s);
        Rotations<Complex>.Apply<V>(_a + (j + 1) * _lda, _a + j * _lda, rowsOfA, c, s);
        Rotations<Complex>.Apply<V>(_b + (j + 1) * _ldb, _b + j * _ldb, j + 2, c, s);
        Rotations<Complex>.Apply<V>(_z + (j + 1) * _ldz, _z + j * _ldz, _n, c, s);
    }

    private readonly double Largest(Complex* x, nint stride)
    {
        double largest = 0;
        for (int j = 0; j < _n; j++)
            largest = Math.Max(largest, Vectors<Complex>.LargestPart(new(x + j * stride, _n)));
        return largest;
    }
}
