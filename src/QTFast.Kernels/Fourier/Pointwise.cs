namespace QTFast.Kernels.Fourier;

/// <summary>Functions of each value of a spectrum. The result may be the same memory as an input.</summary>
internal static class Pointwise
{
    public static void Multiply(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, Span<Complex> result)
    {
        for (int k = 0; k < result.Length; k++)
            result[k] = a[k] * b[k];
    }

    public static void Divide(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, Span<Complex> result)
    {
        for (int k = 0; k < result.Length; k++)
            result[k] = a[k] / b[k];
    }

    public static void Reciprocal(ReadOnlySpan<Complex> a, Span<Complex> result)
    {
        for (int k = 0; k < result.Length; k++)
            result[k] = 1 / a[k];
    }

    public static void Exp(ReadOnlySpan<Complex> a, Span<Complex> result)
    {
        for (int k = 0; k < result.Length; k++)
            result[k] = Complex.Exp(a[k]);
    }

    public static void Log(ReadOnlySpan<Complex> a, Span<Complex> result)
    {
        for (int k = 0; k < result.Length; k++)
            result[k] = Complex.Log(a[k]);
    }
}
