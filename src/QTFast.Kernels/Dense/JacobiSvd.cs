using System.Runtime.Intrinsics;
using QTFast.Kernels.Backends;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>
/// The singular value decomposition by one-sided Jacobi rotations on Rᴴ, where A P = Q R is a pivoted QR factorisation. The more
/// graded A is, the closer the columns of Rᴴ start to orthogonal, and the fewer sweeps it takes.
/// </summary>
internal static unsafe class JacobiSvd<T> where T : unmanaged, INumberBase<T>
{
    private const int MaxSweeps = 60;

    /// <summary>The cosine below which two columns count as orthogonal: just above what rounding leaves after a rotation.</summary>
    private const double Orthogonal = 3 * Scalar.Epsilon;

    /// <summary>
    /// What replaces a smaller pivot of a normalised matrix. That gives R full rank, so that the rotations themselves complete the
    /// singular vectors. The values that come of it are reported as zero.
    /// </summary>
    private const double SmallestPivot = 1e-60, SmallestValue = 1e-50;

    /// <inheritdoc cref="IDense{T}.Svd"/>
    public static void Factor(ReadOnlyMatrixSpan<T> a, Span<double> s, MatrixSpan<T> u, MatrixSpan<T> v)
    {
        if (a.IsEmpty)
            return;
        using Workspace workspace = Workspace.Open();
        bool wide = a.Rows < a.Columns;
        int m = Math.Max(a.Rows, a.Columns), n = s.Length;
        MatrixSpan<T> tall = workspace.Matrix<T>(m, n), left = wide ? v : u, right = wide ? u : v;
        double factor = Matrices<T>.Normalizer(a);
        Matrices<T>.Copy(a, wide ? Op.Adjoint : Op.None, tall);
        Matrices<T>.Scale(Scalar.From<T>(factor), tall);
        if (m == n)
        {
            FactorSquare(tall, s, left, right, workspace);
        }
        else
        {
            MatrixSpan<T> r = workspace.Matrix<T>(n, n), core = workspace.Matrix<T>(n, n);
            HouseholderQr<T>.Factor(tall, tall, r);
            FactorSquare(r, s, core, right, workspace);
            Product<T>.Multiply(T.One, tall, Op.None, core, Op.None, T.Zero, left);
        }
        foreach (ref double value in s)
            value = value < SmallestValue ? 0 : value / factor;
    }

    private static void FactorSquare(MatrixSpan<T> a, Span<double> s, MatrixSpan<T> u, MatrixSpan<T> v, Workspace workspace)
    {
        // With Rᴴ J = W Σ, A P = (Q J) Σ Wᴴ. Rᴴ is stacked on Q, so that one rotation serves both.
        int n = a.Rows, half = Matrices<T>.PaddedRows(n);
        MatrixSpan<T> stack = workspace.Zeros<T>(2 * half, n), r = workspace.Matrix<T>(n, n);
        MatrixSpan<T> w = stack.SliceRows(0, n), q = stack.SliceRows(half, n);
        Span<int> pivots = workspace.Vector<int>(n), order = workspace.Vector<int>(n);
        PivotedQr<T>.Factor(a, -1, n, q, r, pivots);
        Matrices<T>.Copy(r, Op.Adjoint, w);
        for (int j = 0; j < n; j++)
        {
            if (Scalar.Abs(w[j, j]) >= SmallestPivot)
                continue;
            w.Column(j).Clear();
            w[j, j] = Scalar.From<T>(SmallestPivot);
        }

        var sweeps = new Sweeps(stack, workspace.Vector<Pair>(n / 2 + 1));
        Dispatch.Run(ref sweeps);

        // Rounding in the rotations stretches both halves of a column alike, so the ratio of their norms is free of it.
        Span<double> lengths = workspace.Vector<double>(n);
        for (int j = 0; j < n; j++)
        {
            lengths[j] = Math.Sqrt(Vectors<T>.Squares(q.Column(j)));
            double value = Math.Sqrt(Vectors<T>.Squares(w.Column(j))) / lengths[j];
            int place = j;
            for (; place > 0 && s[place - 1] < value; place--)
                (s[place], order[place]) = (s[place - 1], order[place - 1]);
            (s[place], order[place]) = (value, j);
        }
        for (int j = 0; j < n; j++)
        {
            Vectors<T>.Scale(Scalar.From<T>(1 / lengths[order[j]]), q.Column(order[j]), u.Column(j));
            Span<T> from = w.Column(order[j]), to = v.Column(j);
            double reciprocal = 1 / (s[j] * lengths[order[j]]);
            for (int i = 0; i < from.Length; i++)
                to[pivots[i]] = Scalar.Scale(from[i], reciprocal);
        }
    }

    /// <summary>Two columns that are not yet orthogonal: first their Gram matrix, then the rotation that diagonalises it.</summary>
    private struct Pair
    {
        public nint First;
        public double Gap, Cosine;
        public T Product;
    }

    /// <summary>
    /// Cyclic sweeps, taken by antidiagonals. The pairs on one share no column, so the slow square roots and divisions of their
    /// rotations overlap.
    /// </summary>
    private readonly ref struct Sweeps(MatrixSpan<T> stack, Span<Pair> pairs) : IKernel
    {
        private readonly MatrixSpan<T> _stack = stack;
        private readonly Span<Pair> _pairs = pairs;

        [MethodImpl(AggressiveOptimization)]
        public void Run<V>() where V : struct, IVector<V>
        {
            nint n = _stack.Columns, rows = _stack.Rows, stride = _stack.Stride;
            fixed (T* a = _stack)
            fixed (Pair* pairs = _pairs)
            {
                for (int sweep = 0; sweep < MaxSweeps; sweep++)
                {
                    bool converged = true;
                    for (nint sum = 1; sum < 2 * n - 2; sum++)
                    {
                        Pair* end = pairs;
                        for (nint p = Math.Max(0, sum - n + 1); 2 * p < sum; p++)
                        {
                            Vector256<double> gram = Gram<V>(a + p * stride, a + (sum - p) * stride, rows / 2);
                            end->First = p;
                            end->Gap = (gram[0] - gram[1]) / 2;
                            end->Product = Scalar.From<T>(gram[2], gram[3]);
                            end += Scalar.AbsSquared(end->Product) > Orthogonal * Orthogonal * gram[0] * gram[1] ? 1 : 0;
                        }
                        converged &= end == pairs;
                        for (Pair* pair = pairs; pair < end; pair++)
                        {
                            double gap = pair->Gap, root = Math.Sqrt(gap * gap + Scalar.AbsSquared(pair->Product));
                            double adjacent = Math.Abs(gap) + root, reciprocal = 1 / Math.Sqrt(2 * root * adjacent);
                            pair->Cosine = adjacent * reciprocal;
                            pair->Product = Scalar.Scale(pair->Product, Math.CopySign(reciprocal, gap));
                        }
                        for (Pair* pair = pairs; pair < end; pair++)
                        {
                            T* x = a + pair->First * stride, y = a + (sum - pair->First) * stride;
                            Rotations<T>.Apply<V>(x, y, rows, pair->Cosine, pair->Product);
                        }
                    }
                    if (converged)
                        return;
                }
            }
            throw new ArithmeticException("The singular value decomposition did not converge.");
        }

        /// <summary>xᴴx, yᴴy, and the two parts of yᴴx.</summary>
        [MethodImpl(AggressiveInlining)]
        private static Vector256<double> Gram<V>(T* x, T* y, nint rows) where V : struct, IVector<V>
        {
            V xx = V.Zero, yy = V.Zero, re = V.Zero, im = V.Zero;
            for (T* end = x + rows; x < end; x += Lanes<T, V>.Count, y += Lanes<T, V>.Count)
            {
                V a = V.Load((double*)x), b = V.Load((double*)y);
                xx = V.MultiplyAdd(a, a, xx);
                yy = V.MultiplyAdd(b, b, yy);
                re = V.MultiplyAdd(a, b, re);
                if (Scalar.IsComplex<T>())
                    im = V.MultiplyAdd(a, V.SwapPairs(b), im);
            }
            return Tiles.Sums(xx, yy, re, im * Tiles.Signs<V>());
        }
    }
}
