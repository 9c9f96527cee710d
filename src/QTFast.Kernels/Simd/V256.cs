using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Simd;

/// <summary>Four doubles: AVX2.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct V256(Vector256<double> value) : IVector<V256>
{
    public readonly Vector256<double> Value = value;

    public static int Count => 4;

    public static int Registers => 16;

    public static V256 Zero { [MethodImpl(AggressiveInlining)] get => new(Vector256<double>.Zero); }

    [MethodImpl(AggressiveInlining)]
    public static V256 Broadcast(double x) => new(Vector256.Create(x));

    [MethodImpl(AggressiveInlining)]
    public static V256 Alternate(double even, double odd) => new(Vector256.Create(Vector128.Create(even, odd)));

    [MethodImpl(AggressiveInlining)]
    public static V256 Load(double* p) => new(Vector256.Load(p));

    [MethodImpl(AggressiveInlining)]
    public static V256 Load(double* p, int count) => new(Avx.MaskLoad(p, First(count)));

    [MethodImpl(AggressiveInlining)]
    public void Store(double* p) => Value.Store(p);

    [MethodImpl(AggressiveInlining)]
    public void Store(double* p, int count) => Avx.MaskStore(p, First(count), Value);

    [MethodImpl(AggressiveInlining)]
    public static V256 operator +(V256 a, V256 b) => new(a.Value + b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V256 operator -(V256 a, V256 b) => new(a.Value - b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V256 operator *(V256 a, V256 b) => new(a.Value * b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V256 operator /(V256 a, V256 b) => new(a.Value / b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V256 operator -(V256 a) => new(-a.Value);

    [MethodImpl(AggressiveInlining)]
    public static V256 MultiplyAdd(V256 a, V256 b, V256 c) => new(Vector256.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(AggressiveInlining)]
    public static V256 Abs(V256 a) => new(Vector256.Abs(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static V256 Sqrt(V256 a) => new(Vector256.Sqrt(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static V256 Max(V256 a, V256 b) => new(Vector256.MaxNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static V256 SwapPairs(V256 a) => new(Vector256.Shuffle(a.Value, Vector256.Create(1, 0, 3, 2)));

    [MethodImpl(AggressiveInlining)]
    public static double Sum(V256 a) => V128.Sum(new(a.Value.GetLower() + a.Value.GetUpper()));

    [MethodImpl(AggressiveInlining)]
    public static double Largest(V256 a) => V128.Largest(V128.Max(new(a.Value.GetLower()), new(a.Value.GetUpper())));

    [MethodImpl(AggressiveInlining)]
    public static V256 MultiplySubtract(V256 a, V256 b, V256 c) =>
        new(Fma.IsSupported ? Fma.MultiplyAddNegated(a.Value, b.Value, c.Value) : c.Value - a.Value * b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V256 ReversePairs(V256 a) => new(Avx2.Permute4x64(a.Value, 0b01_00_11_10));

    [MethodImpl(AggressiveInlining)]
    public static V256 Evens(V256 a, V256 b) => new(SwapMiddle(Avx.UnpackLow(a.Value, b.Value)));

    [MethodImpl(AggressiveInlining)]
    public static V256 Odds(V256 a, V256 b) => new(SwapMiddle(Avx.UnpackHigh(a.Value, b.Value)));

    [MethodImpl(AggressiveInlining)]
    public static V256 ZipLower(V256 a, V256 b) => new(Avx.UnpackLow(SwapMiddle(a.Value), SwapMiddle(b.Value)));

    [MethodImpl(AggressiveInlining)]
    public static V256 ZipUpper(V256 a, V256 b) => new(Avx.UnpackHigh(SwapMiddle(a.Value), SwapMiddle(b.Value)));

    [MethodImpl(AggressiveInlining)]
    public static void LoadColumns(
        double* p, int* rows, out V256 c0, out V256 c1, out V256 c2, out V256 c3,
        out V256 c4, out V256 c5, out V256 c6, out V256 c7)
    {
        LoadTwoColumns(p, rows, out c0, out c1);
        LoadTwoColumns(p + 2, rows, out c2, out c3);
        LoadTwoColumns(p + 4, rows, out c4, out c5);
        LoadTwoColumns(p + 6, rows, out c6, out c7);
    }

    [MethodImpl(AggressiveInlining)]
    public static void StoreColumns(
        double* p, int* rows, V256 c0, V256 c1, V256 c2, V256 c3, V256 c4, V256 c5, V256 c6, V256 c7)
    {
        StoreTwoColumns(p, rows, c0.Value, c1.Value);
        StoreTwoColumns(p + 2, rows, c2.Value, c3.Value);
        StoreTwoColumns(p + 4, rows, c4.Value, c5.Value);
        StoreTwoColumns(p + 6, rows, c6.Value, c7.Value);
    }

    [MethodImpl(AggressiveInlining)]
    public static V256 Permute(V256 a, V256 order) =>
        new(Vector256.ShuffleNative(a.Value.AsSingle(), order.Value.AsInt32()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static bool AllLess(V256 a, V256 b) => Vector256.LessThanAll(a.Value, b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V256 SelectLess(V256 a, V256 b, V256 x, V256 y) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(a.Value, b.Value), x.Value, y.Value));

    [MethodImpl(AggressiveInlining)]
    public static V256 CopySign(V256 a, V256 sign) =>
        new(Vector256.ConditionalSelect(Vector256.Create(-0.0), sign.Value, a.Value));

    [MethodImpl(AggressiveInlining)]
    public static V256 ShiftToExponent(V256 a) => new((a.Value.AsUInt64() << 52).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static V256 ShiftFromExponent(V256 a) =>
        new((a.Value.AsUInt64() >> 52).AsDouble() | Vector256.Create((double)(1L << 52)));

    public static V256 Signs { [MethodImpl(AggressiveInlining)] get => new(Vector256.Create(-1.0, 1, -1, 1)); }

    [MethodImpl(AggressiveInlining)]
    private static void LoadTwoColumns(double* p, int* rows, out V256 c0, out V256 c1)
    {
        Vector256<double> even = Vector256.Create(Vector128.Load(p + rows[0]), Vector128.Load(p + rows[2]));
        Vector256<double> odd = Vector256.Create(Vector128.Load(p + rows[1]), Vector128.Load(p + rows[3]));
        c0 = new(Avx.UnpackLow(even, odd));
        c1 = new(Avx.UnpackHigh(even, odd));
    }

    [MethodImpl(AggressiveInlining)]
    private static void StoreTwoColumns(double* p, int* rows, Vector256<double> c0, Vector256<double> c1)
    {
        Vector256<double> even = Avx.UnpackLow(c0, c1), odd = Avx.UnpackHigh(c0, c1);
        even.GetLower().Store(p + rows[0]);
        odd.GetLower().Store(p + rows[1]);
        even.GetUpper().Store(p + rows[2]);
        odd.GetUpper().Store(p + rows[3]);
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector256<double> SwapMiddle(Vector256<double> a) => Avx2.Permute4x64(a, 0b11_01_10_00);

    [MethodImpl(AggressiveInlining)]
    private static Vector256<double> First(int count) =>
        Vector256.LessThan(Vector256<long>.Indices, Vector256.Create((long)count)).AsDouble();
}
