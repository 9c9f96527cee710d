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
    private static Vector512<double> First(int count) =>
        Vector512.LessThan(Vector512<long>.Indices, Vector512.Create((long)count)).AsDouble();
}
