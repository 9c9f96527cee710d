using QTFast.Kernels.Backends;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>
/// Sylvester's equation S X + X R = C and Stein's S X R + X = C for Schur forms, halved recursively so that nearly all the work
/// is in matrix products. Stein's is solved as X − S W = C, with W = −X R built up beside X, which makes it just as cheap.
/// </summary>
internal unsafe struct SchurSylvester<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The order up to which a block is solved entry by entry; from timing orders 40 and 200.</summary>
    private const int LeafOrder = 8;

    /// <summary>The size at which 1 + λ μ is zero to rounding, whatever the scales of λ and μ.</summary>
    private const double SteinRounding = 4 * Scalar.Epsilon;

    private nint _lds, _ldr, _ldc, _ldw;
    private bool _stein;

    /// <summary>The size at which a pivot is zero to rounding.</summary>
    private double _smallest;

    private CancellationToken _cancellation;

    /// <inheritdoc cref="IDense{T}.TriangularSylvester"/>
    public static bool Solve(ReadOnlyMatrixSpan<T> s, ReadOnlyMatrixSpan<T> r, MatrixSpan<T> c, CancellationToken cancellation)
    {
        if (c.IsEmpty)
            return true;
        double largest = Math.Max(Matrices<T>.LargestPart(s), Matrices<T>.LargestPart(r));
        var solver = new SchurSylvester<T> { _smallest = Scalar.Epsilon * largest, _cancellation = cancellation };

        // Here −X R is simply added to C.
        return solver.Run(s, r, c, w: c);
    }

    /// <summary>Solves S X R + X = C, X replacing C.</summary>
    /// <returns>False if λ μ = −1 to rounding for eigenvalues of S and R, or X would overflow.</returns>
    public static bool SolveStein(
        ReadOnlyMatrixSpan<T> s, ReadOnlyMatrixSpan<T> r, MatrixSpan<T> c, CancellationToken cancellation)
    {
        DenseContract.TriangularSylvester(s, r, c);
        if (c.IsEmpty)
            return true;
        using Workspace workspace = Workspace.Open();
        var solver = new SchurSylvester<T> { _stein = true, _smallest = SteinRounding, _cancellation = cancellation };
        return solver.Run(s, r, c, workspace.Zeros<T>(c.Rows, c.Columns));
    }

    private bool Run(ReadOnlyMatrixSpan<T> s, ReadOnlyMatrixSpan<T> r, MatrixSpan<T> c, MatrixSpan<T> w)
    {
        _lds = s.Stride;
        _ldr = r.Stride;
        _ldc = c.Stride;
        _ldw = w.Stride;
        fixed (T* ps = s, pr = r, pc = c, pw = w)
        {
            bool regular = IsDiagonal(s) && IsDiagonal(r)
                ? Divide(ps, pr, pc, c.Rows, c.Columns)
                : Halve(ps, pr, pc, pw, c.Rows, c.Columns);
            return regular && double.IsFinite(Matrices<T>.LargestPart(c));
        }
    }

    private static bool IsDiagonal(ReadOnlyMatrixSpan<T> s)
    {
        for (int j = 1; j < s.Columns; j++)
        {
            if (s[j, j - 1] != T.Zero || Vectors<T>.LargestPart(s.Column(j)[..j]) != 0)
                return false;
        }
        return true;
    }

    /// <summary>Whether rows k − 1 and k belong to one 2×2 block.</summary>
    [MethodImpl(AggressiveInlining)]
    private static bool Joins(T* s, nint stride, int k) => !Scalar.IsComplex<T>() && s[k + (k - 1) * stride] != T.Zero;

    /// <summary>The equation of order one.</summary>
    [MethodImpl(AggressiveInlining)]
    private readonly bool SolveEntry(T s, T r, T* c)
    {
        T pivot = _stein ? s * r + T.One : s + r;
        double size = Scalar.Abs1(pivot);
        if (!(size > _smallest && size < double.PositiveInfinity))
            return false;
        *c /= pivot;
        return true;
    }

    [MethodImpl(AggressiveOptimization)]
    private readonly bool Divide(T* s, T* r, T* c, int m, int n)
    {
        using Workspace workspace = Workspace.Open();
        Span<T> diagonal = workspace.Vector<T>(m);
        for (int i = 0; i < m; i++)
            diagonal[i] = s[i * (_lds + 1)];
        for (int j = 0; j < n; j++, r += _ldr + 1, c += _ldc)
        {
            _cancellation.ThrowIfCancellationRequested();
            for (int i = 0; i < m; i++)
            {
                if (!SolveEntry(diagonal[i], *r, c + i))
                    return false;
            }
        }
        return true;
    }

    private readonly bool Halve(T* s, T* r, T* c, T* w, int m, int n)
    {
        if (Math.Max(m, n) <= LeafOrder)
            return Substitute(s, r, c, w, m, n);
        _cancellation.ThrowIfCancellationRequested();
        if (m > n)
        {
            int k = Joins(s, _lds, m / 2) ? m / 2 + 1 : m / 2;
            if (!Halve(s + k + k * _lds, r, c + k, w + k, m - k, n))
                return false;
            AddProduct(k, n, m - k, _stein ? 1 : -1, s + k * _lds, _lds, w + k, _ldw, c, _ldc);
            return Halve(s, r, c, w, k, n);
        }
        int l = Joins(r, _ldr, n / 2) ? n / 2 + 1 : n / 2;
        if (!Halve(s, r, c, w, m, l))
            return false;
        AddProduct(m, n - l, l, -1, c, _ldc, r + l * _ldr, _ldr, w + l * _ldw, _ldw);
        return Halve(s, r + l + l * _ldr, c + l * _ldc, w + l * _ldw, m, n - l);
    }

    /// <summary>C += sign · A B, for an m×k A and a k×n B.</summary>
    private readonly void AddProduct(int m, int n, int k, double sign, T* a, nint lda, T* b, nint ldb, T* c, nint ldc)
    {
        if (Product<T>.IsWorthPacking(m, n, k))
            PackedProduct<T>.Multiply(m, n, k, Scalar.From<T>(sign), new(a, lda), new(b, ldb), add: true, c, ldc, _cancellation);
        else
            OuterProduct<T>.Run(m, n, k, sign, a, lda, new(b, ldb), add: true, c, ldc);
    }

    /// <summary>Finds X one diagonal block of S and of R at a time: from left to right, and upwards.</summary>
    [MethodImpl(AggressiveOptimization)]
    private readonly bool Substitute(T* s, T* r, T* c, T* w, int m, int n)
    {
        nint lds = _lds, ldr = _ldr, ldc = _ldc, ldw = _ldw;
        for (int left = 0, width; left < n; left += width)
        {
            width = left + 1 < n && Joins(r, ldr, left + 1) ? 2 : 1;
            for (int end = m, top; end > 0; end = top)
            {
                top = end > 1 && Joins(s, lds, end - 1) ? end - 2 : end - 1;
                for (int j = left; j < left + width; j++)
                {
                    for (int i = top; i < end; i++)
                        w[i + j * ldw] -= Dot(c + i, ldc, r + j * ldr, left);

                    // In Stein's equation, what is known of this block of W counts too.
                    int known = _stein ? top : end;
                    for (int i = top; i < end; i++)
                    {
                        T sum = Dot(s + i + known * lds, lds, w + known + j * ldw, m - known);
                        c[i + j * ldc] += _stein ? sum : -sum;
                    }
                }
                T* x = c + top + left * ldc, diagonalOfR = r + left + left * ldr;
                if (!SolveBlock(end - top, width, s + top + top * lds, diagonalOfR, x))
                    return false;
                for (int j = 0; _stein && j < width; j++)
                {
                    for (int i = 0; i < end - top; i++)
                        w[top + i + (left + j) * ldw] -= Dot(x + i, ldc, diagonalOfR + j * ldr, width);
                }
            }
        }
        return true;
    }

    [MethodImpl(AggressiveInlining)]
    private static T Dot(T* row, nint stride, T* column, int length)
    {
        T sum = T.Zero;
        for (nint l = length - 1; l >= 0; l--)
            sum += row[l * stride] * column[l];
        return sum;
    }

    [MethodImpl(AggressiveInlining)]
    private readonly bool SolveBlock(int m, int n, T* s, T* r, T* c)
    {
        if (Scalar.IsComplex<T>() || m * n == 1)
            return SolveEntry(*s, *r, c);
        return _stein
            ? KroneckerSystem.SolveStein(m, n, (double*)s, _lds, (double*)r, _ldr, (double*)c, _ldc, _smallest)
            : KroneckerSystem.SolveSylvester(m, n, (double*)s, _lds, 1, (double*)r, _ldr, (double*)c, _ldc, _smallest);
    }
}
