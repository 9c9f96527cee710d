namespace QTFast.Finite.Functions;

/// <summary>Repeated squaring of a dense matrix or a power series, whose size may be far out of range.</summary>
internal static class Powers<T> where T : unmanaged, INumberBase<T>
{
    public delegate Mat<T> Multiply(Mat<T> a, Mat<T> b, Workspace into);

    /// <summary>Aⁿ with entries of about 1, for n ≥ 1 and an A from <see cref="DynamicRange.AsFactor"/>.</summary>
    public static Scaled<Mat<T>> Raise(Scaled<Mat<T>> a, long n, Multiply multiply, Workspace into)
    {
        using var memory = new DoubleBuffer();
        Scaled<Mat<T>> x = a;
        for (int bit = BitOperations.Log2((ulong)n) - 1; bit >= 0; bit--)
        {
            x = Product(x, x, multiply, memory.Next());
            if ((n >> bit & 1) != 0)
                x = Product(x, a, multiply, memory.Next());
        }
        return DynamicRange.Normalised(into.Copy<T>(x.Unit), x.Exponent);
    }

    /// <summary>A B, fit to be a factor again.</summary>
    public static Scaled<Mat<T>> Product(Scaled<Mat<T>> a, Scaled<Mat<T>> b, Multiply multiply, Workspace into) =>
        DynamicRange.AsFactor(multiply(a.Unit, b.Unit, into), a.Exponent + b.Exponent);
}
