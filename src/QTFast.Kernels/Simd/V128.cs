using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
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
}
