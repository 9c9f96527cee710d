using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>Plane rotations G = [c, −s̄; s, c] with a real c.</summary>
internal static unsafe class Rotations<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>[x y] = [x y] G, for columns of a padded matrix: <paramref name="rows"/> is rounded up to whole registers.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Apply<V>(T* x, T* y, nint rows, double c, T s) where V : struct, IVector<V>
    {
        V cosine = V.Broadcast(c), re = V.Broadcast(Scalar.Real(s)), minusRe = -re;
        V im = Scalar.IsComplex<T>() ? V.Broadcast(Scalar.Imaginary(s)) * Tiles.Signs<V>() : default;
        for (T* end = x + rows; x < end; x += Lanes<T, V>.Count, y += Lanes<T, V>.Count)
        {
            V a = V.Load((double*)x), b = V.Load((double*)y);
            Lanes<T, V>.MultiplyAdd(b, V.SwapPairs(b), re, im, a * cosine).Store((double*)x);
            Lanes<T, V>.MultiplyAdd(a, V.SwapPairs(a), minusRe, im, b * cosine).Store((double*)y);
        }
    }

    /// <summary>The rotation for which Gᴴ [f; g] = [r; 0].</summary>
    /// <returns>r.</returns>
    [MethodImpl(AggressiveInlining)]
    public static T Make(T f, T g, out double c, out T s)
    {
        double head = Scalar.Abs(f), squares = Scalar.AbsSquared(f) + Scalar.AbsSquared(g);
        double norm = squares > 1e-290 ? Math.Sqrt(squares) : double.Hypot(head, Scalar.Abs(g));
        if (norm < 1e-290)
        {
            (c, s) = (1, T.Zero);
            return f;
        }
        T phase = !Scalar.IsComplex<T>() ? Scalar.From<T>(Math.CopySign(1, Scalar.Real(f)))
            : head > 1e-307 ? Scalar.Scale(f, 1 / head) : T.One;
        c = head / norm;
        s = Scalar.Conjugate(phase) * Scalar.From<T>(Scalar.Real(g) / norm, Scalar.Imaginary(g) / norm);
        return Scalar.Scale(phase, norm);
    }
}
