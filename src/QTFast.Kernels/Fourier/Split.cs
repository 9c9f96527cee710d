using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Fourier;

/// <summary>A complex number in each lane, its parts in two registers, so that arithmetic needs no shuffles.</summary>
[method: MethodImpl(AggressiveInlining)]
internal unsafe struct Split<V>(V re, V im) where V : struct, IVector<V>
{
    public V Re = re, Im = im;

    [MethodImpl(AggressiveInlining)]
    public static Split<V> Load(double* re, double* im) => new(V.Load(re), V.Load(im));

    [MethodImpl(AggressiveInlining)]
    public static Split<V> Broadcast(double* z) => new(V.Broadcast(z[0]), V.Broadcast(z[1]));

    /// <summary>Reads interleaved numbers: at most <paramref name="doubles"/> doubles, and zeros after them.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Split<V> LoadInterleaved(double* p, nint doubles)
    {
        V a, b;
        if (doubles >= 2 * V.Count)
            (a, b) = (V.Load(p), V.Load(p + V.Count));
        else
            (a, b) = (V.Load(p, (int)doubles), V.Load(p + V.Count, (int)doubles - V.Count));
        return new(V.Evens(a, b), V.Odds(a, b));
    }

    [MethodImpl(AggressiveInlining)]
    public void Store(double* re, double* im)
    {
        Re.Store(re);
        Im.Store(im);
    }

    /// <summary>Writes interleaved numbers: at most <paramref name="doubles"/> doubles.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly void StoreInterleaved(double* p, nint doubles)
    {
        V a = V.ZipLower(Re, Im), b = V.ZipUpper(Re, Im);
        if (doubles >= 2 * V.Count)
        {
            a.Store(p);
            b.Store(p + V.Count);
        }
        else
        {
            a.Store(p, (int)doubles);
            b.Store(p + V.Count, (int)doubles - V.Count);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public static Split<V> operator +(Split<V> a, Split<V> b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(AggressiveInlining)]
    public static Split<V> operator -(Split<V> a, Split<V> b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(AggressiveInlining)]
    public static Split<V> operator *(Split<V> a, Split<V> b) =>
        new(V.MultiplySubtract(a.Im, b.Im, a.Re * b.Re), V.MultiplyAdd(a.Re, b.Im, a.Im * b.Re));

    [MethodImpl(AggressiveInlining)]
    public static Split<V> operator *(Split<V> a, V s) => new(a.Re * s, a.Im * s);

    /// <summary>a conj(b).</summary>
    [MethodImpl(AggressiveInlining)]
    public static Split<V> TimesConjugate(Split<V> a, Split<V> b) =>
        new(V.MultiplyAdd(a.Im, b.Im, a.Re * b.Re), V.MultiplySubtract(a.Re, b.Im, a.Im * b.Re));

    /// <summary>a s + b.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Split<V> MultiplyAdd(Split<V> a, V s, Split<V> b) =>
        new(V.MultiplyAdd(a.Re, s, b.Re), V.MultiplyAdd(a.Im, s, b.Im));

    /// <summary>a + i b.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Split<V> PlusI(Split<V> a, Split<V> b) => new(a.Re - b.Im, a.Im + b.Re);

    /// <summary>a − i b.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Split<V> MinusI(Split<V> a, Split<V> b) => new(a.Re + b.Im, a.Im - b.Re);
}
