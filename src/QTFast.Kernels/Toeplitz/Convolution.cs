using QTFast.Kernels.Backends;
using QTFast.Kernels.Dense;

namespace QTFast.Kernels.Toeplitz;

/// <summary>The infinite Toeplitz matrix T[i, j] = a[j − i], planned for products.</summary>
internal sealed class Convolution<T> : IDisposable where T : unmanaged, INumberBase<T>
{
    private readonly T[] _a;
    private readonly int _lowest;

    private Convolution(T[] a, int lowest) => (_a, _lowest) = (a, lowest);

    public static Convolution<T> Plan(ReadOnlySpan<T> coefficients, int lowest, IFourier fourier) =>
        PlanOwned(coefficients, lowest, fourier);

    public static Convolution<T> PlanOwned(ReadOnlySpan<T> coefficients, int lowest, IFourier fourier)
    {
        ArgumentNullException.ThrowIfNull(fourier);
        return new(coefficients.ToArray(), lowest);
    }

    public void Apply(T alpha, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool accumulate = false, bool transpose = false)
    {
        if (!accumulate)
            y.Clear();
        for (int k = 0; k < _a.Length; k++)
        {
            long d = ((long)_lowest + k) * (transpose ? -1 : 1), first = Math.Max(0, -d), count = Math.Min(y.Rows, x.Rows - d) - first;
            for (int j = 0; j < y.Columns && count > 0; j++)
                Vectors<T>.AddScaled(alpha * _a[k], x.Column(j).Slice((int)(first + d), (int)count), y.Column(j).Slice((int)first, (int)count));
        }
    }

    public void ApplyHankel(T alpha, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool accumulate = false)
    {
        if (!accumulate)
            y.Clear();
        for (int i = 0; i < x.Rows; i++)
        {
            long d = (long)i - _lowest, first = Math.Max(0, -d), count = Math.Min(y.Rows, _a.Length - d) - first;
            for (int j = 0; j < y.Columns && count > 0; j++)
                Vectors<T>.AddScaled(alpha * x[i, j], _a.AsSpan((int)(first + d), (int)count), y.Column(j).Slice((int)first, (int)count));
        }
    }

    public void Dispose()
    {
    }
}
