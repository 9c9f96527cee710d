using QTFast.Kernels.Backends;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>S X + X R = C for Schur forms, halved recursively so that nearly all the work is in matrix products.</summary>
internal readonly unsafe struct SchurSylvester<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The order up to which a block is solved entry by entry; from timing orders 40 and 200.</summary>
    private const int LeafOrder = 8;

    private readonly nint _lds, _ldr, _ldc;

    /// <summary>The size at which a pivot is zero to rounding.</summary>
    private readonly double _smallest;

    private SchurSylvester(nint lds, nint ldr, nint ldc, double smallest) =>
        (_lds, _ldr, _ldc, _smallest) = (lds, ldr, ldc, smallest);

    /// <inheritdoc cref="IDense{T}.TriangularSylvester"/>
    public static bool Solve(ReadOnlyMatrixSpan<T> s, ReadOnlyMatrixSpan<T> r, MatrixSpan<T> c)
    {
        if (c.IsEmpty)
            return true;
        double largest = Math.Max(Matrices<T>.LargestPart(s), Matrices<T>.LargestPart(r));
        var solver = new SchurSylvester<T>(s.Stride, r.Stride, c.Stride, Scalar.Epsilon * largest);
        fixed (T* ps = s, pr = r, pc = c)
        {
            bool regular = IsDiagonal(s) && IsDiagonal(r)
                ? solver.Divide(ps, pr, pc, c.Rows, c.Columns)
                : solver.Halve(ps, pr, pc, c.Rows, c.Columns);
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

    [MethodImpl(AggressiveInlining)]
    private bool IsPivot(T x) => Math.Abs(Scalar.Real(x)) + Math.Abs(Scalar.Imaginary(x)) > _smallest;

    [MethodImpl(AggressiveOptimization)]
    private bool Divide(T* s, T* r, T* c, int m, int n)
    {
        for (int j = 0; j < n; j++, r += _ldr + 1, c += _ldc)
        {
            for (int i = 0; i < m; i++)
            {
                T pivot = s[i * (_lds + 1)] + *r;
                if (!IsPivot(pivot))
                    return false;
                c[i] /= pivot;
            }
        }
        return true;
    }

    private bool Halve(T* s, T* r, T* c, int m, int n)
    {
        if (Math.Max(m, n) <= LeafOrder)
            return Substitute(s, r, c, m, n);
        if (m > n)
        {
            int k = Joins(s, _lds, m / 2) ? m / 2 + 1 : m / 2;
            if (!Halve(s + k + k * _lds, r, c + k, m - k, n))
                return false;
            OuterProduct<T>.Run(k, n, m - k, -1, s + k * _lds, _lds, new(c + k, _ldc), add: true, c, _ldc);
            return Halve(s, r, c, k, n);
        }
        int l = Joins(r, _ldr, n / 2) ? n / 2 + 1 : n / 2;
        if (!Halve(s, r, c, m, l))
            return false;
        OuterProduct<T>.Run(m, n - l, l, -1, c, _ldc, new(r + l * _ldr, _ldr), add: true, c + l * _ldc, _ldc);
        return Halve(s, r + l + l * _ldr, c + l * _ldc, m, n - l);
    }

    /// <summary>Finds X one diagonal block of S and of R at a time: from left to right, and upwards.</summary>
    [MethodImpl(AggressiveOptimization)]
    private bool Substitute(T* s, T* r, T* c, int m, int n)
    {
        nint lds = _lds, ldr = _ldr, ldc = _ldc;
        for (int left = 0, width; left < n; left += width)
        {
            width = left + 1 < n && Joins(r, ldr, left + 1) ? 2 : 1;
            for (int end = m, top; end > 0; end = top)
            {
                top = end > 1 && Joins(s, lds, end - 1) ? end - 2 : end - 1;
                for (int j = left; j < left + width; j++)
                {
                    for (int i = top; i < end; i++)
                    {
                        T sum = c[i + j * ldc];
                        for (int l = 0; l < left; l++)
                            sum -= c[i + l * ldc] * r[l + j * ldr];
                        for (int l = m - 1; l >= end; l--)
                            sum -= s[i + l * lds] * c[l + j * ldc];
                        c[i + j * ldc] = sum;
                    }
                }
                T* ss = s + top + top * lds, rr = r + left + left * ldr, x = c + top + left * ldc;
                if (end - top + width > 2)
                {
                    if (!SolveBlock((double*)ss, (double*)rr, (double*)x, end - top, width))
                        return false;
                }
                else if (IsPivot(*ss + *rr))
                {
                    *x /= *ss + *rr;
                }
                else
                {
                    return false;
                }
            }
        }
        return true;
    }

    /// <summary>A real equation of two or four unknowns, by elimination with partial pivoting on its Kronecker form.</summary>
    [MethodImpl(AggressiveOptimization)]
    private bool SolveBlock(double* s, double* r, double* c, int m, int n)
    {
        const int Stride = 5;
        int order = m * n;
        double* system = stackalloc double[4 * Stride];
        for (int j = 0; j < n; j++)
        {
            for (int i = 0; i < m; i++)
            {
                double* row = system + (i + j * m) * Stride;
                row[0] = row[1] = row[2] = row[3] = 0;
                for (int l = 0; l < m; l++)
                    row[l + j * m] = s[i + l * _lds];
                for (int l = 0; l < n; l++)
                    row[i + l * m] += r[l + j * _ldr];
                row[order] = c[i + j * _ldc];
            }
        }
        double* end = system + order * Stride;
        for (int k = 0; k < order; k++)
        {
            double* row = system + k * Stride, best = row;
            for (double* other = row + Stride; other < end; other += Stride)
                best = Math.Abs(other[k]) > Math.Abs(best[k]) ? other : best;
            if (!(Math.Abs(best[k]) > _smallest))
                return false;
            for (int l = k; l <= order; l++)
                (row[l], best[l]) = (best[l], row[l]);
            for (double* other = row + Stride; other < end; other += Stride)
            {
                double factor = other[k] / row[k];
                for (int l = k + 1; l <= order; l++)
                    other[l] -= factor * row[l];
            }
        }
        for (int k = order - 1; k >= 0; k--)
        {
            double x = system[k * Stride + order] / system[k * Stride + k];
            for (double* row = system; row < system + k * Stride; row += Stride)
                row[order] -= row[k] * x;
            c[m == 1 ? k * _ldc : (k & 1) + (k >> 1) * _ldc] = x;
        }
        return true;
    }
}
