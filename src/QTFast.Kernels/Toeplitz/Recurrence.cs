namespace QTFast.Kernels.Toeplitz;

/// <summary>A banded triangular Toeplitz matrix, ready for solves.</summary>
internal readonly struct Recurrence<T> where T : unmanaged, INumberBase<T>
{
    private readonly Block<T> _coefficients;
    private readonly bool _upper;

    private Recurrence(Block<T> coefficients, bool upper) => (_coefficients, _upper) = (coefficients, upper);

    public static Recurrence<T> Plan(ReadOnlySpan<T> coefficients, bool upper, Workspace into) => new(into.Copy(coefficients), upper);

    public void Solve(MatrixSpan<T> x, int start = 0)
    {
        ReadOnlySpan<T> c = _coefficients.Vector;
        int step = _upper ? -1 : 1;
        for (int j = 0; j < x.Columns; j++)
        {
            Span<T> y = x.Column(j);
            for (int done = start; done < y.Length; done++)
            {
                int i = _upper ? y.Length - 1 - done : done;
                T sum = y[i];
                for (int k = Math.Min(done, c.Length - 1); k > 0; k--)
                    sum -= c[k] * y[i - k * step];
                y[i] = sum / c[0];
            }
        }
    }
}
