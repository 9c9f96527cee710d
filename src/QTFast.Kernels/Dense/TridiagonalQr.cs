using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>The implicit QR iteration with Wilkinson's shift, for a Hermitian tridiagonal matrix. <c>steqr</c>.</summary>
internal static unsafe class TridiagonalQr<T> where T : unmanaged, INumberBase<T>
{
    private const int SweepsForEachValue = 30;

    /// <summary>
    /// Diagonalises the normalised matrix given by the diagonal and subdiagonal of H, and rotates the columns of the padded Z, if
    /// there is one, to match.
    /// </summary>
    public static void Diagonalize(MatrixSpan<T> h, MatrixSpan<T> z, Span<Complex> eigenvalues, Workspace workspace)
    {
        int n = h.Columns;
        Span<double> d = workspace.Vector<double>(n), e = workspace.Vector<double>(n);
        // Z takes over the phases of the subdiagonal, which leaves a real problem.
        T phase = T.One;
        for (int j = 0; j < n; j++)
        {
            d[j] = Scalar.Real(h[j, j]);
            if (!z.IsEmpty && phase != T.One)
                Vectors<T>.Scale(phase, z.Column(j), z.Column(j));
            phase = Rotations<T>.Phase(j + 1 < n ? h[j + 1, j] * phase : T.Zero, out e[j]);
        }
        fixed (T* pz = z)
        fixed (double* pd = d, pe = e)
        {
            var kernel = new Iteration(n, pd, pe, (double*)pz, z.Rows * Scalar.Parts<T>(), (nint)z.Stride * Scalar.Parts<T>());
            Dispatch.Run(ref kernel);
        }
        h.Clear();
        for (int j = 0; j < n; j++)
            (h[j, j], eigenvalues[j]) = (Scalar.From<T>(d[j]), d[j]);
    }

    /// <summary>Whether an entry is above the rounding of the reduction, and of a shift made from its neighbours.</summary>
    [MethodImpl(AggressiveInlining)]
    private static bool Couples(double e, double before, double after) =>
        Math.Abs(e) > Scalar.Epsilon / 2 * (Math.Abs(before) + Math.Abs(after) + 0.25);

    private readonly struct Iteration(int n, double* diagonal, double* subdiagonal, double* z, int rows, nint ldz) : IKernel
    {
        [MethodImpl(AggressiveOptimization)]
        public void Run<V>() where V : struct, IVector<V>
        {
            double* d = diagonal, e = subdiagonal;
            for (int last = n - 1, budget = SweepsForEachValue * n; last > 0;)
            {
                int first = last;
                while (first > 0 && Couples(e[first - 1], d[first - 1], d[first]))
                    first--;
                if (first > 0)
                    e[first - 1] = 0;
                if (first == last)
                {
                    last--;
                    continue;
                }
                if (budget-- == 0)
                    throw new ArithmeticException("The QR iteration did not converge.");

                double gap = (d[last - 1] - d[last]) / 2, coupling = e[last - 1] * e[last - 1];
                double shift = d[last] - coupling / (gap + Math.CopySign(Math.Sqrt(gap * gap + coupling), gap));
                // Each rotation turns (x, bulge) into (r, 0); moved is what the last one took from the diagonal entry.
                double x = d[first] - shift, c = 1, s = 1, moved = 0;
                for (int k = first; k < last; k++)
                {
                    double kept = c * e[k], r = Rotations<double>.Make(x, s * e[k], out c, out s);
                    if (k > first)
                        e[k - 1] = r;
                    double current = d[k] - moved, mixed = (d[k + 1] - current) * s + 2 * c * kept;
                    moved = s * mixed;
                    d[k] = current + moved;
                    x = c * mixed - kept;
                    Rotations<double>.Apply<V>(z + k * ldz, z + (k + 1) * ldz, rows, c, s);
                }
                d[last] -= moved;
                e[last - 1] = x;
            }
        }
    }
}
