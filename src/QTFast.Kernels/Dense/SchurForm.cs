using QTFast.Kernels.Backends;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>The Schur decomposition: a reduction to Hessenberg form, then the QR iteration that suits the matrix.</summary>
internal static unsafe class SchurForm<T> where T : unmanaged, INumberBase<T>
{
    /// <inheritdoc cref="IDense{T}.Schur"/>
    public static void Factor(MatrixSpan<T> a, MatrixSpan<T> q, Span<Complex> eigenvalues)
    {
        if (a.IsEmpty)
            return;
        using Workspace workspace = Workspace.Open();
        int n = a.Rows;
        MatrixSpan<T> h = Matrices<T>.Padded(workspace, n, n), v = workspace.Zeros<T>(h.Rows, n);
        MatrixSpan<T> z = q.IsEmpty ? default : workspace.Zeros<T>(h.Rows, n).Span;
        Span<double> squares = workspace.Vector<double>(n + 4);
        double factor = Matrices<T>.Normalizer(a), total = Matrices<T>.Load(a, factor, h, squares);

        // Dropping a skew part this small changes A no more than the rounding of the general iteration would.
        bool hermitian = IsHermitian(h, 4 * n * Scalar.Epsilon * Scalar.Epsilon * total);
        Reduce(h, v, hermitian, workspace.Vector<T>(h.Rows), squares);
        if (!q.IsEmpty)
        {
            z[0, 0] = T.One;
            Reflectors<T>.Expand(v.SliceRows(1, n - 1), default, z.Slice(1, 1, n - 1, n - 1), workspace);
        }
        if (hermitian)
            TridiagonalQr<T>.Diagonalize(h, z, eigenvalues, workspace);
        else
            HessenbergQr<T>.Triangularize(h, z, eigenvalues);

        foreach (ref Complex value in eigenvalues)
            value = Scalar.Scale(value, 1 / factor);
        if (q.IsEmpty)
            return;
        z.SliceRows(0, n).CopyTo(q);
        for (int j = 0; j < n; j++)
            Vectors<T>.Scale(Scalar.From<T>(1 / factor), h.Column(j)[..n], a.Column(j));
    }

    /// <summary>Whether the squared Frobenius norm of (A − Aᴴ) / 2 is within a limit.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static bool IsHermitian(MatrixSpan<T> a, double limit)
    {
        double skew = 0;
        for (int j = 0; j < a.Columns && skew <= limit; j++)
        {
            for (int i = 0; i <= j; i++)
                skew += Scalar.AbsSquared(a[i, j] - Scalar.Conjugate(a[j, i])) / 2;
        }
        return skew <= limit;
    }

    /// <summary>
    /// Hessenberg form, with reflector j in column j of V. Of a Hermitian matrix, only the diagonal and what is below it are kept
    /// up to date. <c>gehrd</c>.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Reduce(MatrixSpan<T> a, MatrixSpan<T> reflectors, bool hermitian, Span<T> scratch, Span<double> norms)
    {
        int m = a.Rows, n = a.Columns;
        nint lda = a.Stride;
        fixed (T* h = a, all = reflectors, w = scratch)
        fixed (double* squares = norms)
        {
            for (int j = 0; j < n - 1; j++)
            {
                T* v = all + (nint)j * reflectors.Stride, column = h + j * lda, rest = column + lda;
                int k = n - j - 1, top = hermitian ? Matrices<T>.LineStart(j + 1) : 0;
                var tail = new Span<T>(column + j + 1, k);
                new Span<T>(column, n).CopyTo(new(v, n));
                double tau = Reflectors<T>.Make(v, j + 1, m, Vectors<T>.Squares(tail), 1, column);
                tail[1..].Clear();
                Reflectors<T>.Apply(v, tau, j + 1, m, k, rest, lda, squares);
                Reflectors<T>.ApplyRight(v + j + 1, tau, m - top, k, rest + top, lda, w);
            }
        }
    }
}
