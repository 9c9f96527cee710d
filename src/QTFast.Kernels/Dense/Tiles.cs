using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>The shape of a block of accumulators, known when a micro-kernel is compiled.</summary>
internal interface ITile
{
    /// <summary>The columns of accumulators: one for each real column of the result, two for each complex one.</summary>
    static abstract int Width { get; }

    /// <summary>Whether the tile is one masked register high.</summary>
    static virtual bool IsEdge => false;
}

internal readonly struct NarrowTile : ITile
{
    public static int Width => 2;
}

internal readonly struct MediumTile : ITile
{
    public static int Width => 4;
}

internal readonly struct WideTile : ITile
{
    public static int Width => 6;
}

internal readonly struct EdgeTile : ITile
{
    public static int Width => 6;

    public static bool IsEdge => true;
}

internal static class Tiles
{
    /// <summary>The sums of four registers. Transposing as it adds, it takes half the work of four separate sums.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector256<double> Sums<V>(V a, V b, V c, V d) where V : struct, IVector<V>
    {
        if (typeof(V) == typeof(V128))
            return Vector256.Create(V.Sum(a), V.Sum(b), V.Sum(c), V.Sum(d));
        Vector256<double> ab = PairSums(a, b), cd = PairSums(c, d);
        return Avx.Permute2x128(ab, cd, 0x21) + Avx.Blend(ab, cd, 0b1100);
    }

    /// <summary>Partial sums of a in the even lanes, and of b in the odd ones.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Vector256<double> PairSums<V>(V a, V b) where V : struct
    {
        if (typeof(V) == typeof(V256))
            return Avx.HorizontalAdd(Unsafe.BitCast<V, V256>(a).Value, Unsafe.BitCast<V, V256>(b).Value);
        Vector512<double> x = Unsafe.BitCast<V, V512>(a).Value, y = Unsafe.BitCast<V, V512>(b).Value;
        Vector512<double> pairs = Avx512F.UnpackLow(x, y) + Avx512F.UnpackHigh(x, y);
        return pairs.GetLower() + pairs.GetUpper();
    }
}
