using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Simd;

/// <summary>
/// A piece of a column in four registers, or in two where registers are few. Their arithmetic is independent, which hides the
/// latency of a multiply-add.
/// </summary>
internal unsafe struct Strip<V> where V : struct, IVector<V>
{
    private V _v0, _v1, _v2, _v3;

    /// <summary>The doubles in a strip.</summary>
    public static int Height { [MethodImpl(AggressiveInlining)] get => V.Registers / 8 * V.Count; }

    private static bool HasFour { [MethodImpl(AggressiveInlining)] get => V.Registers >= 32; }

    [MethodImpl(AggressiveInlining)]
    public static Strip<V> Load(double* p)
    {
        Strip<V> x = default;
        x._v0 = V.Load(p);
        x._v1 = V.Load(p + V.Count);
        if (HasFour)
        {
            x._v2 = V.Load(p + 2 * V.Count);
            x._v3 = V.Load(p + 3 * V.Count);
        }
        return x;
    }

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(double* p)
    {
        _v0.Store(p);
        _v1.Store(p + V.Count);
        if (HasFour)
        {
            _v2.Store(p + 2 * V.Count);
            _v3.Store(p + 3 * V.Count);
        }
    }

    /// <summary>Adds x times a factor.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Add(in Strip<V> x, V factor)
    {
        _v0 = V.MultiplyAdd(x._v0, factor, _v0);
        _v1 = V.MultiplyAdd(x._v1, factor, _v1);
        if (HasFour)
        {
            _v2 = V.MultiplyAdd(x._v2, factor, _v2);
            _v3 = V.MultiplyAdd(x._v3, factor, _v3);
        }
    }

    /// <summary>Adds x, with the real and imaginary parts exchanged, times a factor.</summary>
    [MethodImpl(AggressiveInlining)]
    public void AddSwapped(in Strip<V> x, V factor)
    {
        _v0 = V.MultiplyAdd(V.SwapPairs(x._v0), factor, _v0);
        _v1 = V.MultiplyAdd(V.SwapPairs(x._v1), factor, _v1);
        if (HasFour)
        {
            _v2 = V.MultiplyAdd(V.SwapPairs(x._v2), factor, _v2);
            _v3 = V.MultiplyAdd(V.SwapPairs(x._v3), factor, _v3);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public readonly Strip<V> Times(V factor)
    {
        Strip<V> x = default;
        x._v0 = _v0 * factor;
        x._v1 = _v1 * factor;
        if (HasFour)
        {
            x._v2 = _v2 * factor;
            x._v3 = _v3 * factor;
        }
        return x;
    }
}
