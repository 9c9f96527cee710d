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
    private static Vector256<double> First(int count) =>
        Vector256.LessThan(Vector256<long>.Indices, Vector256.Create((long)count)).AsDouble();
}
