using QTFast.Kernels;

namespace QTFast.Tests.Finite;

/// <summary>
/// Gaussian elimination with partial pivoting in plain loops, as LAPACK does it, and the true solution by refining that with
/// residuals in twice the precision. It shares no code with the library.
/// </summary>
internal sealed class DenseOracle<T> where T : unmanaged, INumberBase<T>
{
    private readonly Plain<T> _a;
    private readonly T[][] _lu;
    private readonly int[] _rows;

    public DenseOracle(Plain<T> a)
    {
        int n = a.Rows;
        _a = a;
        _rows = [.. Enumerable.Range(0, n)];
        _lu = [.. _rows.Select(i => Enumerable.Range(0, n).Select(j => a[i, j]).ToArray())];
        for (int k = 0; k < n; k++)
        {
            int pivot = Enumerable.Range(k, n - k).MaxBy(i => Scalar.Abs(_lu[i][k]));
            (_lu[k], _lu[pivot]) = (_lu[pivot], _lu[k]);
            (_rows[k], _rows[pivot]) = (_rows[pivot], _rows[k]);
            T[] head = _lu[k];
            Sign *= Scalar.Scale(head[k], (pivot == k ? 1 : -1) / Scalar.Abs(head[k]));
            LogDeterminant += Math.Log(Scalar.Abs(head[k]));
            foreach (T[] row in _lu.AsSpan(k + 1))
            {
                row[k] /= head[k];
                for (int j = k + 1; j < n && !T.IsZero(row[k]); j++)
                    row[j] -= row[k] * head[j];
            }
        }
    }

    public T Sign { get; } = T.One;

    public double LogDeterminant { get; }

    /// <summary>What elimination gives.</summary>
    public Plain<T> Solve(Plain<T> b)
    {
        T[][] columns = [.. Enumerable.Range(0, b.Columns).Select(j => Substitute([.. _rows.Select(i => b[i, j])]))];
        return Plain<T>.Of(b.Rows, b.Columns, (i, j) => columns[j][i]);
    }

    /// <summary>The solution to nearly every digit, if elimination gives a few.</summary>
    public Plain<T> Exact(Plain<T> b)
    {
        Plain<T> x = Solve(b);
        for (int round = 0; round < 2; round++)
            x += Solve(Compensated.Sum(b, (_a, -1 * x)));
        return x;
    }

    private T[] Substitute(T[] x)
    {
        for (int i = 0; i < x.Length; i++)
        {
            for (int k = 0; k < i; k++)
                x[i] -= _lu[i][k] * x[k];
        }
        for (int i = x.Length - 1; i >= 0; i--)
        {
            for (int k = i + 1; k < x.Length; k++)
                x[i] -= _lu[i][k] * x[k];
            x[i] /= _lu[i][i];
        }
        return x;
    }
}
