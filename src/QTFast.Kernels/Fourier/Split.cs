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

    [MethodImpl(AggressiveInlining)]
    public static Split<V> Load(Complex* z) => Separate(V.Load((double*)z), V.Load((double*)z + V.Count));

    /// <summary>Reads the first <paramref name="count"/> numbers, and touches no other memory. The rest are zero.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Split<V> Load(Complex* z, int count) =>
        Separate(V.Load((double*)z, 2 * count), V.Load((double*)z + V.Count, 2 * count - V.Count));

    [MethodImpl(AggressiveInlining)]
    public void Store(double* re, double* im)
    {
        Re.Store(re);
        Im.Store(im);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly void Store(Complex* z)
    {
        V.ZipLower(Re, Im).Store((double*)z);
        V.ZipUpper(Re, Im).Store((double*)z + V.Count);
    }

    /// <summary>Writes the first <paramref name="count"/> numbers, and touches no other memory.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly void Store(Complex* z, int count)
    {
        V.ZipLower(Re, Im).Store((double*)z, 2 * count);
        V.ZipUpper(Re, Im).Store((double*)z + V.Count, 2 * count - V.Count);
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

    [MethodImpl(AggressiveInlining)]
    private static Split<V> Separate(V a, V b) => new(V.Evens(a, b), V.Odds(a, b));
}
