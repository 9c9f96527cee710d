using QTFast.Kernels.Backends;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>Gaussian elimination with partial pivoting, in panels.</summary>
internal static unsafe class PivotedLu<T> where T : unmanaged, INumberBase<T>
{
    private const int PanelWidth = 16;

    /// <summary>
    /// The rows, in doubles, from which a rank-one update is worth a call to the vector kernel; from timing orders 8 to 32.
    /// </summary>
    private const int VectorRows = 12;

    /// <inheritdoc cref="IDense{T}.Lu"/>
    [MethodImpl(AggressiveOptimization)]
    public static bool Factor(MatrixSpan<T> matrix, Span<int> pivots)
    {
        int n = matrix.Rows;
        nint lda = matrix.Stride;
        bool regular = true;
        fixed (T* a = matrix)
        {
            for (int first = 0; first < n; first += PanelWidth)
            {
                int end = Math.Min(first + PanelWidth, n);
                for (int j = first; j < end; j++)
                    regular &= Eliminate(a, lda, n, first, end, j, out pivots[j]);
                for (int j = 0; j < n; j++)
                {
                    if (j >= first && j < end)
                        continue;
                    T* column = a + j * lda;
                    for (int i = first; i < end; i++)
                        (column[i], column[pivots[i]]) = (column[pivots[i]], column[i]);
                }
                if (end == n)
                    break;
                T* panel = a + first * lda, rest = a + end * lda;
                for (int i = first + 1; i < end; i++)
                {
                    for (T* column = rest; column < a + n * lda; column += lda)
                    {
                        T sum = column[i];
                        for (int l = first; l < i; l++)
                            sum -= a[i + l * lda] * column[l];
                        column[i] = sum;
                    }
                }
                int left = n - end;
                OuterProduct<T>.Run(left, left, PanelWidth, -1, panel + end, lda, new(rest + first, lda), true, rest + end, lda);
            }
        }
        return regular;
    }

    /// <inheritdoc cref="IDense{T}.LuSolve"/>
    [MethodImpl(AggressiveOptimization)]
    public static void Solve(ReadOnlyMatrixSpan<T> lu, ReadOnlySpan<int> pivots, Op op, MatrixSpan<T> b)
    {
        if (b.IsEmpty)
            return;
        // Transposed, the right-hand sides lie along a register. Padding spares the kernels their masks.
        using Workspace workspace = Workspace.Open();
        int n = b.Rows, m = Matrices<T>.PaddedRows(b.Columns);
        MatrixSpan<T> padded = workspace.Zeros<T>(m, n), x = padded.SliceRows(0, b.Columns);
        Op flip = op == Op.Adjoint ? Op.Adjoint : Op.Transpose;
        Matrices<T>.Copy(b, flip, x);
        for (int i = 0; op == Op.None && i < n; i++)
            Vectors<T>.Swap(padded.Column(i), padded.Column(pivots[i]));
        fixed (T* factors = lu, px = x)
        {
            var triangles = new Operand<T>(factors, lu.Stride, op == Op.None ? Op.Transpose : Op.None);
            Triangular<T>.SolveUpper(triangles, unit: op == Op.None, m, n, px, x.Stride);
            Triangular<T>.SolveLower(triangles, unit: op != Op.None, m, n, px, x.Stride);
        }
        for (int i = n - 1; op != Op.None && i >= 0; i--)
            Vectors<T>.Swap(padded.Column(i), padded.Column(pivots[i]));
        Matrices<T>.Copy(x, flip, b);
    }

    /// <summary>Step j, within the panel of columns <paramref name="first"/> to <paramref name="end"/>.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static bool Eliminate(T* a, nint lda, int n, int first, int end, int j, out int pivot)
    {
        T* column = a + j * lda;
        double largest = -1;
        int row = j;
        for (int i = j; i < n; i++)
        {
            double size = Math.Abs(Scalar.Real(column[i])) + Math.Abs(Scalar.Imaginary(column[i]));
            if (size > largest)
                (largest, row) = (size, i);
        }
        pivot = row;
        if (largest == 0)
            return false;
        for (T* other = a + first * lda; other < a + end * lda; other += lda)
            (other[j], other[row]) = (other[row], other[j]);
        // Dividing, rather than multiplying by a reciprocal, lets equal rows cancel exactly.
        T head = column[j];
        for (int i = j + 1; i < n; i++)
            column[i] /= head;
        int below = n - j - 1;
        if (below * Scalar.Parts<T>() >= VectorRows)
        {
            T* next = column + lda + j;
            OuterProduct<T>.Run(below, end - j - 1, 1, -1, column + j + 1, lda, new(next, lda), add: true, next + 1, lda);
            return true;
        }
        for (T* other = column + lda; other < a + end * lda; other += lda)
        {
            T factor = other[j];
            for (int i = j + 1; i < n; i++)
                other[i] -= column[i] * factor;
        }
        return true;
    }
}
