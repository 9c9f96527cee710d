using QTFast.Kernels.Backends;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>Gaussian elimination with partial pivoting, halved recursively down to narrow panels.</summary>
internal static unsafe class PivotedLu<T> where T : unmanaged, INumberBase<T>
{
    private const int PanelWidth = 16;

    /// <summary>
    /// The rows, in doubles, from which a rank-one update is worth a call to the vector kernel; from timing orders 8 to 32.
    /// </summary>
    private const int VectorRows = 12;

    /// <summary>P A = L U in place, for an A with no more columns than rows.</summary>
    /// <returns>False if a pivot is zero.</returns>
    public static bool Factor(MatrixSpan<T> a, Span<int> pivots, CancellationToken cancellation)
    {
        int m = a.Rows, n = a.Columns;
        cancellation.ThrowIfCancellationRequested();
        if (n <= PanelWidth)
            return FactorPanel(a, pivots);
        int half = (n + PanelWidth) / (2 * PanelWidth) * PanelWidth;
        MatrixSpan<T> left = a.SliceColumns(0, half), right = a.SliceColumns(half, n - half);
        MatrixSpan<T> lower = left.SliceRows(half, m - half);
        MatrixSpan<T> upper = right.SliceRows(0, half), complement = right.SliceRows(half, m - half);

        bool regular = Factor(left, pivots[..half], cancellation);
        ExchangeRows(right, pivots[..half], backwards: false);
        Triangular<T>.SolveLeft(left.SliceRows(0, half), Op.None, lower: true, unit: true, upper, cancellation);
        Product<T>.Multiply(-T.One, lower, Op.None, upper, Op.None, T.One, complement, cancellation);
        regular &= Factor(complement, pivots[half..], cancellation);
        ExchangeRows(lower, pivots[half..], backwards: false);
        foreach (ref int pivot in pivots[half..])
            pivot += half;
        return regular;
    }

    /// <inheritdoc cref="IDense{T}.LuSolve"/>
    public static void Solve(
        ReadOnlyMatrixSpan<T> lu, ReadOnlySpan<int> pivots, Op op, MatrixSpan<T> b, CancellationToken cancellation)
    {
        if (b.IsEmpty)
            return;
        bool plain = op == Op.None;
        if (plain)
            ExchangeRows(b, pivots, backwards: false);
        Triangular<T>.SolveLeft(lu, op, lower: plain, unit: plain, b, cancellation);
        Triangular<T>.SolveLeft(lu, op, lower: !plain, unit: !plain, b, cancellation);
        if (!plain)
            ExchangeRows(b, pivots, backwards: true);
    }

    /// <summary>Exchanges each row i with row pivots[i]. <c>laswp</c>.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void ExchangeRows(MatrixSpan<T> a, ReadOnlySpan<int> pivots, bool backwards)
    {
        for (int j = 0; j < a.Columns; j++)
        {
            Span<T> column = a.Column(j);
            for (int step = 0; step < pivots.Length; step++)
            {
                int i = backwards ? pivots.Length - 1 - step : step;
                (column[i], column[pivots[i]]) = (column[pivots[i]], column[i]);
            }
        }
    }

    private static bool FactorPanel(MatrixSpan<T> panel, Span<int> pivots)
    {
        bool regular = true;
        fixed (T* a = panel)
        {
            for (int j = 0; j < panel.Columns; j++)
                regular &= Eliminate(a, panel.Stride, panel.Rows, panel.Columns, j, out pivots[j]);
        }
        return regular;
    }

    /// <summary>Step j, within a panel of n rows whose columns stop at <paramref name="end"/>.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static bool Eliminate(T* a, nint lda, int n, int end, int j, out int pivot)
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
        for (T* other = a; other < a + end * lda; other += lda)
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
