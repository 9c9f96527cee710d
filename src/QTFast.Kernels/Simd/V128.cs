using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Simd;

/// <summary>Two doubles: Arm's Advanced SIMD, SSE, or plain arithmetic where there is neither.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct V128(Vector128<double> value) : IVector<V128>
{
    public readonly Vector128<double> Value = value;

    public static int Count => 2;

    public static int Registers => AdvSimd.Arm64.IsSupported ? 32 : 16;

    public static V128 Zero { [MethodImpl(AggressiveInlining)] get => new(Vector128<double>.Zero); }

    [MethodImpl(AggressiveInlining)]
    public static V128 Broadcast(double x) => new(Vector128.Create(x));

    [MethodImpl(AggressiveInlining)]
    public static V128 Alternate(double even, double odd) => new(Vector128.Create(even, odd));

    [MethodImpl(AggressiveInlining)]
    public static V128 Load(double* p) => new(Vector128.Load(p));

    [MethodImpl(AggressiveInlining)]
    public static V128 Load(double* p, int count) => count > 1 ? Load(p) : count > 0 ? new(Vector128.CreateScalar(*p)) : Zero;

    [MethodImpl(AggressiveInlining)]
    public void Store(double* p) => Value.Store(p);

    [MethodImpl(AggressiveInlining)]
    public void Store(double* p, int count)
    {
        if (count > 1)
            Store(p);
        else if (count > 0)
            *p = Value.ToScalar();
    }

    [MethodImpl(AggressiveInlining)]
    public static V128 operator +(V128 a, V128 b) => new(a.Value + b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V128 operator -(V128 a, V128 b) => new(a.Value - b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V128 operator *(V128 a, V128 b) => new(a.Value * b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V128 operator /(V128 a, V128 b) => new(a.Value / b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V128 operator -(V128 a) => new(-a.Value);

    [MethodImpl(AggressiveInlining)]
    public static V128 MultiplyAdd(V128 a, V128 b, V128 c) => new(Vector128.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(AggressiveInlining)]
    public static V128 Abs(V128 a) => new(Vector128.Abs(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static V128 Sqrt(V128 a) => new(Vector128.Sqrt(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static V128 Max(V128 a, V128 b) => new(Vector128.MaxNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static V128 SwapPairs(V128 a) => new(Vector128.Shuffle(a.Value, Vector128.Create(1, 0)));

    [MethodImpl(AggressiveInlining)]
    public static double Sum(V128 a) => Vector128.Sum(a.Value);

    [MethodImpl(AggressiveInlining)]
    public static double Largest(V128 a) => double.MaxNative(a.Value[0], a.Value[1]);

    [MethodImpl(AggressiveInlining)]
    public static V128 MultiplySubtract(V128 a, V128 b, V128 c) =>
        new(AdvSimd.Arm64.IsSupported
            ? AdvSimd.Arm64.FusedMultiplySubtract(c.Value, a.Value, b.Value)
            : c.Value - a.Value * b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V128 ReversePairs(V128 a) => a;

    [MethodImpl(AggressiveInlining)]
    public static V128 Evens(V128 a, V128 b) => new(Firsts(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static V128 Odds(V128 a, V128 b) => new(Seconds(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static V128 ZipLower(V128 a, V128 b) => new(Firsts(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static V128 ZipUpper(V128 a, V128 b) => new(Seconds(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static void LoadColumns(
        double* p, int* rows, out V128 c0, out V128 c1, out V128 c2, out V128 c3,
        out V128 c4, out V128 c5, out V128 c6, out V128 c7)
    {
        LoadTwoColumns(p, rows, out c0, out c1);
        LoadTwoColumns(p + 2, rows, out c2, out c3);
        LoadTwoColumns(p + 4, rows, out c4, out c5);
        LoadTwoColumns(p + 6, rows, out c6, out c7);
    }

    [MethodImpl(AggressiveInlining)]
    public static void StoreColumns(
        double* p, int* rows, V128 c0, V128 c1, V128 c2, V128 c3, V128 c4, V128 c5, V128 c6, V128 c7)
    {
        StoreTwoColumns(p, rows, c0.Value, c1.Value);
        StoreTwoColumns(p + 2, rows, c2.Value, c3.Value);
        StoreTwoColumns(p + 4, rows, c4.Value, c5.Value);
        StoreTwoColumns(p + 6, rows, c6.Value, c7.Value);
    }

    [MethodImpl(AggressiveInlining)]
    public static V128 Permute(V128 a, V128 order) =>
        new(Vector128.ShuffleNative(a.Value.AsSingle(), order.Value.AsInt32()).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static bool AllLess(V128 a, V128 b) => Vector128.LessThanAll(a.Value, b.Value);

    [MethodImpl(AggressiveInlining)]
    public static V128 SelectLess(V128 a, V128 b, V128 x, V128 y) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a.Value, b.Value), x.Value, y.Value));

    [MethodImpl(AggressiveInlining)]
    public static V128 CopySign(V128 a, V128 sign) =>
        new(Vector128.ConditionalSelect(Vector128.Create(-0.0), sign.Value, a.Value));

    [MethodImpl(AggressiveInlining)]
    public static V128 ShiftToExponent(V128 a) => new((a.Value.AsUInt64() << 52).AsDouble());

    [MethodImpl(AggressiveInlining)]
    public static V128 ShiftFromExponent(V128 a) =>
        new((a.Value.AsUInt64() >> 52).AsDouble() | Vector128.Create((double)(1L << 52)));

    public static V128 Signs { [MethodImpl(AggressiveInlining)] get => new(Vector128.Create(-1.0, 1)); }

    [MethodImpl(AggressiveInlining)]
    private static void LoadTwoColumns(double* p, int* rows, out V128 c0, out V128 c1)
    {
        Vector128<double> r0 = Vector128.Load(p + rows[0]), r1 = Vector128.Load(p + rows[1]);
        c0 = new(Firsts(r0, r1));
        c1 = new(Seconds(r0, r1));
    }

    [MethodImpl(AggressiveInlining)]
    private static void StoreTwoColumns(double* p, int* rows, Vector128<double> c0, Vector128<double> c1)
    {
        Firsts(c0, c1).Store(p + rows[0]);
        Seconds(c0, c1).Store(p + rows[1]);
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector128<double> Firsts(Vector128<double> a, Vector128<double> b) =>
        Sse2.IsSupported ? Sse2.UnpackLow(a, b) : a.WithElement(1, b.ToScalar());

    [MethodImpl(AggressiveInlining)]
    private static Vector128<double> Seconds(Vector128<double> a, Vector128<double> b) =>
        Sse2.IsSupported ? Sse2.UnpackHigh(a, b) : b.WithElement(0, a.GetElement(1));
}
