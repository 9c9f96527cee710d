namespace QTFast.Kernels.Sketching;

/// <summary>Random real weights, from a fixed seed.</summary>
internal static class Weights<T> where T : unmanaged
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Fill(MatrixSpan<T> x, ulong seed)
    {
        var random = new SplitMix(new SplitMix(seed).Next());
        for (int j = 0; j < x.Columns; j++)
        {
            foreach (ref T weight in x.Column(j))
                weight = Scalar.From<T>(random.NextWeight());
        }
    }
}
