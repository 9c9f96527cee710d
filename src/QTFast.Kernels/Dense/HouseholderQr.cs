using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>
/// Householder QR. A tall matrix is cut into blocks of rows that each fit in cache, and their stacked triangles are factored
/// in turn (TSQR); a block is factored in panels, and a panel column by column.
/// </summary>
internal static unsafe class HouseholderQr<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>A whole number of cache lines, so that every panel starts on one.</summary>
    private const int PanelWidth = 8;

    /// <summary>
    /// The least height of a block of rows, in doubles and in multiples of its width; from timing 2048×32 to 20000×20.
    /// </summary>
    private const int BlockDoubles = 768, BlockAspect = 20;

    /// <summary>A = Q R. Q may be the memory of A, or empty if only R is wanted.</summary>
    public static void Factor(ReadOnlyMatrixSpan<T> a, MatrixSpan<T> q, MatrixSpan<T> r)
    {
        if (a.IsEmpty)
            return;
        using Workspace workspace = Workspace.Open();
        int m = a.Rows, n = a.Columns;
        int blocks = (int)(m / Math.Max(BlockDoubles / Scalar.Parts<T>(), (long)BlockAspect * n));
        Span<double> norms = workspace.Vector<double>(checked(2 * n + 4));
        MatrixSpan<T> y = workspace.Matrix<T>(n, PanelWidth);
        if (blocks < 2)
        {
            MatrixSpan<T> v = Matrices<T>.Padded(workspace, m, n);
            FactorBlock(a, v, r, norms, y);
            if (!q.IsEmpty)
                Reflectors<T>.Expand(v, default, q, workspace);
            return;
        }

        // Blocks start on cache lines, so their heights differ by up to two lines.
        int tallest = m / blocks + 2 * PanelWidth;
        MatrixSpan<T> reflectors = Matrices<T>.Padded(workspace, tallest, q.IsEmpty ? n : blocks * n);
        MatrixSpan<T> stack = workspace.Matrix<T>(blocks * n, n);
        for (int i = 0; i < blocks; i++)
        {
            (int first, int rows) = BlockRows(m, blocks, i);
            MatrixSpan<T> v = reflectors.Slice(0, q.IsEmpty ? 0 : i * n, Matrices<T>.PaddedRows(rows), n);
            FactorBlock(a.SliceRows(first, rows), v, stack.SliceRows(i * n, n), norms, y);
        }
        Factor(stack, q.IsEmpty ? default : stack, r);
        if (q.IsEmpty)
            return;
        // The Q of stacked triangles is itself stacked triangles. The last block goes first, while it is still in cache.
        for (int i = blocks - 1; i >= 0; i--)
        {
            using Workspace scratch = Workspace.Open();
            (int first, int rows) = BlockRows(m, blocks, i);
            Reflectors<T>.Expand(reflectors.SliceColumns(i * n, n), stack.SliceRows(i * n, n), q.SliceRows(first, rows), scratch);
        }
    }

    private static (int First, int Rows) BlockRows(int m, int blocks, int i)
    {
        int first = Matrices<T>.LineStart((int)((long)m * i / blocks));
        return (first, (i == blocks - 1 ? m : Matrices<T>.LineStart((int)((long)m * (i + 1) / blocks))) - first);
    }

    /// <summary>Leaves the reflectors of A in the padded V, and its triangle in R.</summary>
    private static void FactorBlock(
        ReadOnlyMatrixSpan<T> a, MatrixSpan<T> v, MatrixSpan<T> r, Span<double> norms, MatrixSpan<T> y)
    {
        Span<double> scales = norms[..a.Columns], squares = norms[a.Columns..];
        Matrices<T>.Load(a, 1, v, squares);
        scales.Fill(1);
        for (int j = 0; j < scales.Length; j++)
        {
            if (Reflectors<T>.IsWellScaled(squares[j]))
                continue;
            double factor = Matrices<T>.Normalizer(a.SliceColumns(j, 1));
            Matrices<T>.Load(a.SliceColumns(j, 1), factor, v.SliceColumns(j, 1), squares[j..]);
            scales[j] = 1 / factor;
        }
        r.Clear();
        fixed (T* pv = v, pr = r, py = y)
        fixed (double* pScales = scales, pSquares = squares)
            Reduce(v.Rows, v.Columns, r.Rows, pv, v.Stride, pr, r.Stride, py, y.Stride, pScales, pSquares);
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Reduce(
        int m, int n, int k, T* v, nint ldv, T* r, nint ldr, T* y, nint ldy, double* scales, double* squares)
    {
        for (int first = 0; first < k; first += PanelWidth)
        {
            int end = Math.Min(first + PanelWidth, k);
            T* corner = v + first + first * ldv;
            if (first > 0)
                squares[first] = Vectors<T>.Squares(new(corner, m - first));
            for (int j = first; j < end; j++)
            {
                T* column = v + j * ldv;
                double tau = Reflectors<T>.Make(column, j, m, squares[j], scales[j], r + j * ldr);
                Reflectors<T>.Apply(column, tau, j, m, end - j - 1, column + ldv, ldv, squares + j + 1);
            }
            if (end < n)
                Reflectors<T>.ApplyBlock(m - first, end - first, n - end, corner, ldv, y, ldy);
        }
        for (int j = k; j < n; j++)
        {
            for (int i = 0; i < k; i++)
                r[i + j * ldr] = Scalar.Scale(v[i + j * ldv], scales[j]);
        }
    }
}
