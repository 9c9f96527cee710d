namespace QTFast.Foundation;

/// <summary>
/// About how many nanoseconds the kernels take for each entry, from the perf suite. Estimates of cost are built on these.
/// </summary>
internal static class Work
{
    /// <summary>One multiplication and addition inside a matrix product.</summary>
    public const double MultiplyAdd = 0.03;

    /// <summary>The same in a pass that is bound by the cache, such as a product with a few columns.</summary>
    public const double Streamed = 0.1;

    /// <summary>A copy to fresh memory.</summary>
    public const double Copy = 0.3;

    /// <summary>A Toeplitz product by FFT.</summary>
    public const double Convolution = 4;
}
