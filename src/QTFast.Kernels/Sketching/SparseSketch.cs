namespace QTFast.Kernels.Sketching;

/// <summary>
/// Folds a tall block into a band of <see cref="Height"/> rows, keeping the length of any combination of its columns on average.
/// It is a CountSketch laid out for vectors: windows of consecutive rows are weighted at random and added up. Windows overlap by
/// a few rows, chosen at random, so that no period in the data lines up with them.
/// </summary>
internal static unsafe class SparseSketch<T> where T : unmanaged
{
    public const int Height = 32;

    /// <summary>The places in the table of weights where a window may start; the table stays in the first-level cache.</summary>
    private const int Starts = 128, StartSpacing = 8;

    private static readonly Mat<double> s_weights = DrawWeights();

    /// <summary>
    /// Fills <paramref name="y"/> with one band for each <see cref="Height"/> rows. A band's map depends on its number alone.
    /// </summary>
    public static void Apply(ReadOnlyMatrixSpan<T> x, int firstBand, MatrixSpan<T> y)
    {
        Layout.RequireShape(y.Rows, y.Columns, y.Rows / Height * Height, x.Columns, nameof(y));
        var kernel = new Fold(x, firstBand, y);
        Dispatch.Run(ref kernel);
    }

    /// <summary>One weight for each part of an entry, the same for both parts of a complex one.</summary>
    private static Mat<double> DrawWeights()
    {
        Mat<double> table = Workspace.Heap.Matrix<double>((Starts * StartSpacing + Height) * Scalar.Parts<T>(), 1);
        var random = new SplitMix(1);
        for (Span<double> rest = table.Vector; !rest.IsEmpty; rest = rest[Scalar.Parts<T>()..])
            rest[0] = rest[Scalar.Parts<T>() - 1] = random.NextWeight();

        // Each row of a window must average zero over the starts, or its mean would add up along a smooth column.
        Span<double> weights = table.Vector;
        int step = StartSpacing * Scalar.Parts<T>(), period = Starts * step;
        for (int lane = 0; lane < step; lane++)
        {
            double sum = 0;
            for (int i = lane; i < period; i += step)
                sum += weights[i];
            for (int i = lane; i < period; i += step)
                weights[i] -= sum / Starts;
        }
        weights[..(weights.Length - period)].CopyTo(weights[period..]);
        return table;
    }

    private readonly ref struct Fold(ReadOnlyMatrixSpan<T> x, int firstBand, MatrixSpan<T> y) : IKernel
    {
        private readonly ReadOnlyMatrixSpan<T> _x = x;
        private readonly MatrixSpan<T> _y = y;
        private readonly Span<double> _weights = s_weights.Vector;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Run<V>() where V : struct, IVector<V>
        {
            fixed (T* from = _x, to = _y)
            fixed (double* weights = _weights)
            {
                for (nint j = 0; j < _x.Columns; j++)
                {
                    T* column = from + j * _x.Stride;
                    for (int band = 0; band < _y.Rows / Height; band++)
                    {
                        ulong seed = new SplitMix((ulong)(firstBand + band)).Next() | 1;
                        double* sums = (double*)(to + j * _y.Stride + band * Height);
                        for (int i = 0; i < Height * Scalar.Parts<T>(); i += 4 * V.Count)
                            Strip<V>((double*)column + i, (double*)(column + _x.Rows), weights + i, seed, sums + i);
                    }
                }
            }
        }

        /// <summary>Sums the same four registers of every window.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Strip<V>(double* p, double* end, double* weights, ulong state, double* sums)
            where V : struct, IVector<V>
        {
            int w = V.Count;
            V s0 = V.Zero, s1 = V.Zero, s2 = V.Zero, s3 = V.Zero;
            for (; p < end; p += (Height - (int)(state >> 61)) * Scalar.Parts<T>())
            {
                state *= 0xD1342543DE82EF95;
                double* g = weights + (int)((state >> 50) % Starts) * StartSpacing * Scalar.Parts<T>();
                V x0, x1, x2, x3;
                if (p + 4 * w <= end)
                {
                    (x0, x1, x2, x3) = (V.Load(p), V.Load(p + w), V.Load(p + 2 * w), V.Load(p + 3 * w));
                }
                else
                {
                    int rest = (int)(end - p);
                    (x0, x1) = (V.Load(p, rest), V.Load(p + w, rest - w));
                    (x2, x3) = (V.Load(p + 2 * w, rest - 2 * w), V.Load(p + 3 * w, rest - 3 * w));
                }
                s0 = V.MultiplyAdd(x0, V.Load(g), s0);
                s1 = V.MultiplyAdd(x1, V.Load(g + w), s1);
                s2 = V.MultiplyAdd(x2, V.Load(g + 2 * w), s2);
                s3 = V.MultiplyAdd(x3, V.Load(g + 3 * w), s3);
            }
            s0.Store(sums);
            s1.Store(sums + w);
            s2.Store(sums + 2 * w);
            s3.Store(sums + 3 * w);
        }
    }
}
