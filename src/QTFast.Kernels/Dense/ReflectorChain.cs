using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>
/// Six real reflectors of order three, each one place below the last, as a bulge leaves them. Together they mix eight rows or
/// columns, which are read once, go through all six in registers, and are written once.
/// </summary>
/// <param name="entries">Room for <see cref="Doubles"/>.</param>
internal readonly unsafe struct ReflectorChain(double* entries)
{
    public const int Length = 6, Order = Length + 2, Doubles = Length * PerReflector;

    /// <summary>A reflector is kept as v1, v2, t, t v1 and t v2.</summary>
    public const int PerReflector = 5;

    /// <summary>Makes reflector <paramref name="index"/> I + t v vᵀ, where v = (1, v1, v2).</summary>
    [MethodImpl(AggressiveInlining)]
    public void Set(int index, double v1, double v2, double t)
    {
        double* to = entries + index * PerReflector;
        (to[0], to[1], to[2], to[3], to[4]) = (v1, v2, t, t * v1, t * v2);
    }

    /// <summary>From the right, on eight columns of a padded matrix, whose rows are rounded up to whole registers.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void MixColumns<V>(double* x, nint stride, nint rows) where V : struct, IVector<V>
    {
        for (double* end = x + rows, y = x + 4 * stride; x < end; x += V.Count, y += V.Count)
        {
            V c0 = V.Load(x), c1 = V.Load(x + stride), c2 = V.Load(x + 2 * stride), c3 = V.Load(x + 3 * stride);
            V c4 = V.Load(y), c5 = V.Load(y + stride), c6 = V.Load(y + 2 * stride), c7 = V.Load(y + 3 * stride);
            Mix(ref c0, ref c1, ref c2, ref c3, ref c4, ref c5, ref c6, ref c7);
            c0.Store(x);
            c1.Store(x + stride);
            c2.Store(x + 2 * stride);
            c3.Store(x + 3 * stride);
            c4.Store(y);
            c5.Store(y + stride);
            c6.Store(y + 2 * stride);
            c7.Store(y + 3 * stride);
        }
    }

    /// <summary>From the left, on eight rows. Each lane takes a column; spare lanes repeat the last.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void MixRows<V>(double* x, nint stride, int columns) where V : struct, IVector<V>
    {
        int* starts = stackalloc int[8];
        for (int j = 0; j < columns; j += V.Count, x += V.Count * stride)
        {
            for (int lane = 0; (j == 0 || columns - j < V.Count) && lane < V.Count; lane++)
                starts[lane] = Math.Min(lane, columns - j - 1) * (int)stride;
            V.LoadColumns(x, starts, out V c0, out V c1, out V c2, out V c3, out V c4, out V c5, out V c6, out V c7);
            Mix(ref c0, ref c1, ref c2, ref c3, ref c4, ref c5, ref c6, ref c7);
            V.StoreColumns(x, starts, c0, c1, c2, c3, c4, c5, c6, c7);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void Mix<V>(ref V c0, ref V c1, ref V c2, ref V c3, ref V c4, ref V c5, ref V c6, ref V c7)
        where V : struct, IVector<V>
    {
        Reflect(entries, ref c0, ref c1, ref c2);
        Reflect(entries + PerReflector, ref c1, ref c2, ref c3);
        Reflect(entries + 2 * PerReflector, ref c2, ref c3, ref c4);
        Reflect(entries + 3 * PerReflector, ref c3, ref c4, ref c5);
        Reflect(entries + 4 * PerReflector, ref c4, ref c5, ref c6);
        Reflect(entries + 5 * PerReflector, ref c5, ref c6, ref c7);
    }

    [MethodImpl(AggressiveInlining)]
    private static void Reflect<V>(double* r, ref V a, ref V b, ref V c) where V : struct, IVector<V>
    {
        V sum = V.MultiplyAdd(c, V.Broadcast(r[1]), V.MultiplyAdd(b, V.Broadcast(r[0]), a));
        a = V.MultiplyAdd(sum, V.Broadcast(r[2]), a);
        b = V.MultiplyAdd(sum, V.Broadcast(r[3]), b);
        c = V.MultiplyAdd(sum, V.Broadcast(r[4]), c);
    }
}
