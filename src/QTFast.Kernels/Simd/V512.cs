using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Simd;

/// <summary>Eight doubles: AVX-512.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct V512(Vector512<double> value) : IVector<V512>
{
    public readonly Vector512<double> Value = value;

    public static int Count => 8;

    public static int Registers => 32;

    public static V512 Zero { [MethodImpl(AggressiveInlining)] get => new(Vector512<double>.Zero); }

    [MethodImpl(AggressiveInlining)]
    public static V512 Broadcast(double x) => new(Vector512.Create(x));

    [MethodImpl(AggressiveInlining)]
    public static V512 Alternate(double even, double odd) => new(Vector512.Create(Vector128.Create(even, odd)));

    [MethodImpl(AggressiveInlining)]
    public static V512 Load(double* p) => new(Vector512.Load(p));

    [MethodImpl(AggressiveInlining)]
    public static V512 Load(double* p, int count) => new(Avx512F.MaskLoad(p, First(count), Vector512<double>.Zero));

    [MethodImpl(AggressiveInlining)]
    public void Store(double* p) => Value.Store(p);

    [MethodImpl(AggressiveInlining)]
    public void Store(double* p, int count) => Avx512F.MaskStore(p, First(count), Value);

    [MethodImpl(AggressiveInlining)]
    public static V512 operator +(V512 a, V512 b) => new(a.Value + b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V512 operator -(V512 a, V512 b) => new(a.Value - b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V512 operator *(V512 a, V512 b) => new(a.Value * b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V512 operator /(V512 a, V512 b) => new(a.Value / b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V512 operator -(V512 a) => new(-a.Value);

    [MethodImpl(AggressiveInlining)]
    public static V512 MultiplyAdd(V512 a, V512 b, V512 c) => new(Vector512.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(AggressiveInlining)]
    public static V512 Abs(V512 a) => new(Vector512.Abs(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static V512 Sqrt(V512 a) => new(Vector512.Sqrt(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static V512 Max(V512 a, V512 b) => new(Vector512.MaxNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static V512 SwapPairs(V512 a) => new(Vector512.Shuffle(a.Value, Vector512.Create(1, 0, 3, 2, 5, 4, 7, 6)));

    [MethodImpl(AggressiveInlining)]
    public static double Sum(V512 a) => V256.Sum(new(a.Value.GetLower() + a.Value.GetUpper()));

    [MethodImpl(AggressiveInlining)]
    public static double Largest(V512 a) => V256.Largest(V256.Max(new(a.Value.GetLower()), new(a.Value.GetUpper())));

    [MethodImpl(AggressiveInlining)]
    public static V512 MultiplySubtract(V512 a, V512 b, V512 c) =>
        new(Avx512F.FusedMultiplyAddNegated(a.Value, b.Value, c.Value));

    [MethodImpl(AggressiveInlining)]
    public static V512 ReversePairs(V512 a) => new(Avx512F.Shuffle4x128(a.Value, a.Value, 0b00_01_10_11));

    [MethodImpl(AggressiveInlining)]
    public static V512 Evens(V512 a, V512 b) =>
        new(Avx512F.PermuteVar8x64x2(a.Value, Vector512.Create(0, 2, 4, 6, 8, 10, 12, 14), b.Value));

    [MethodImpl(AggressiveInlining)]
    public static V512 Odds(V512 a, V512 b) =>
        new(Avx512F.PermuteVar8x64x2(a.Value, Vector512.Create(1, 3, 5, 7, 9, 11, 13, 15), b.Value));

    [MethodImpl(AggressiveInlining)]
    public static V512 ZipLower(V512 a, V512 b) =>
        new(Avx512F.PermuteVar8x64x2(a.Value, Vector512.Create(0, 8, 1, 9, 2, 10, 3, 11), b.Value));

    [MethodImpl(AggressiveInlining)]
    public static V512 ZipUpper(V512 a, V512 b) =>
        new(Avx512F.PermuteVar8x64x2(a.Value, Vector512.Create(4, 12, 5, 13, 6, 14, 7, 15), b.Value));

    [MethodImpl(AggressiveInlining)]
    public static void LoadColumns(
        double* p, int* rows, out V512 c0, out V512 c1, out V512 c2, out V512 c3,
        out V512 c4, out V512 c5, out V512 c6, out V512 c7) =>
        Transpose(
            Vector512.Load(p + rows[0]), Vector512.Load(p + rows[1]), Vector512.Load(p + rows[2]), Vector512.Load(p + rows[3]),
            Vector512.Load(p + rows[4]), Vector512.Load(p + rows[5]), Vector512.Load(p + rows[6]), Vector512.Load(p + rows[7]),
            out c0, out c1, out c2, out c3, out c4, out c5, out c6, out c7);

    [MethodImpl(AggressiveInlining)]
    public static void StoreColumns(
        double* p, int* rows, V512 c0, V512 c1, V512 c2, V512 c3, V512 c4, V512 c5, V512 c6, V512 c7)
    {
        Transpose(
            c0.Value, c1.Value, c2.Value, c3.Value, c4.Value, c5.Value, c6.Value, c7.Value,
            out V512 r0, out V512 r1, out V512 r2, out V512 r3, out V512 r4, out V512 r5, out V512 r6, out V512 r7);
        r0.Value.Store(p + rows[0]);
        r1.Value.Store(p + rows[1]);
        r2.Value.Store(p + rows[2]);
        r3.Value.Store(p + rows[3]);
        r4.Value.Store(p + rows[4]);
        r5.Value.Store(p + rows[5]);
        r6.Value.Store(p + rows[6]);
        r7.Value.Store(p + rows[7]);
    }

    [MethodImpl(AggressiveInlining)]
    public static V512 Permute(V512 a, V512 order) =>
        new(Vector512.ShuffleNative(a.Value.AsSingle(), order.Value.AsInt32()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static bool AllLess(V512 a, V512 b) => Vector512.LessThanAll(a.Value, b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V512 SelectLess(V512 a, V512 b, V512 x, V512 y) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a.Value, b.Value), x.Value, y.Value));

    [MethodImpl(AggressiveInlining)]
    public static V512 CopySign(V512 a, V512 sign) =>
        new(Vector512.ConditionalSelect(Vector512.Create(-0.0), sign.Value, a.Value));

    [MethodImpl(AggressiveInlining)]
    public static V512 ShiftToExponent(V512 a) => new((a.Value.AsUInt64() << 52).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static V512 ShiftFromExponent(V512 a) =>
        new((a.Value.AsUInt64() >> 52).AsDouble() | Vector512.Create((double)(1L << 52)));

    public static V512 Signs { [MethodImpl(AggressiveInlining)] get => new(Vector512.Create(-1.0, 1, -1, 1, -1, 1, -1, 1)); }

    [MethodImpl(AggressiveInlining)]
    private static void Transpose(
        Vector512<double> r0, Vector512<double> r1, Vector512<double> r2, Vector512<double> r3,
        Vector512<double> r4, Vector512<double> r5, Vector512<double> r6, Vector512<double> r7,
        out V512 c0, out V512 c1, out V512 c2, out V512 c3, out V512 c4, out V512 c5, out V512 c6, out V512 c7)
    {
        TransposePairs(
            Avx512F.UnpackLow(r0, r1), Avx512F.UnpackLow(r2, r3), Avx512F.UnpackLow(r4, r5), Avx512F.UnpackLow(r6, r7),
            out c0, out c2, out c4, out c6);
        TransposePairs(
            Avx512F.UnpackHigh(r0, r1), Avx512F.UnpackHigh(r2, r3), Avx512F.UnpackHigh(r4, r5), Avx512F.UnpackHigh(r6, r7),
            out c1, out c3, out c5, out c7);
    }

    [MethodImpl(AggressiveInlining)]
    private static void TransposePairs(
        Vector512<double> r0, Vector512<double> r1, Vector512<double> r2, Vector512<double> r3,
        out V512 c0, out V512 c1, out V512 c2, out V512 c3)
    {
        const byte Even = 0b10_00_10_00, Odd = 0b11_01_11_01;
        Vector512<double> top = Avx512F.Shuffle4x128(r0, r1, Even), bottom = Avx512F.Shuffle4x128(r2, r3, Even);
        c0 = new(Avx512F.Shuffle4x128(top, bottom, Even));
        c2 = new(Avx512F.Shuffle4x128(top, bottom, Odd));
        top = Avx512F.Shuffle4x128(r0, r1, Odd);
        bottom = Avx512F.Shuffle4x128(r2, r3, Odd);
        c1 = new(Avx512F.Shuffle4x128(top, bottom, Even));
        c3 = new(Avx512F.Shuffle4x128(top, bottom, Odd));
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector512<double> First(int count) =>
        Vector512.LessThan(Vector512<long>.Indices, Vector512.Create((long)count)).AsDouble();
}
