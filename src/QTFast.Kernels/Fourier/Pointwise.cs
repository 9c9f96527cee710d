using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Fourier;

/// <summary>Functions of each value of a spectrum, to a few ulps. The result may be the same memory as an input.</summary>
internal static unsafe class Pointwise
{
    private interface IFunction
    {
        /// <summary>The function in every lane; false if a lane is outside the range of the fast formula.</summary>
        static abstract bool TryAll<V>(Split<V> a, Split<V> b, out Split<V> result) where V : struct, IVector<V>;

        static abstract Complex One(Complex a, Complex b);
    }

    public static void Multiply(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, Span<Complex> result) =>
        Map<Product>(a, b, result);

    public static void Divide(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, Span<Complex> result) =>
        Map<Quotient>(a, b, result);

    public static void Reciprocal(ReadOnlySpan<Complex> a, Span<Complex> result) => Map<Inverse>(a, a, result);

    public static void Exp(ReadOnlySpan<Complex> a, Span<Complex> result) => Map<Exponential>(a, a, result);

    /// <summary>The principal branch. Near |a| = 1 the real part's error is about one ulp of 1.</summary>
    public static void Log(ReadOnlySpan<Complex> a, Span<Complex> result) => Map<Logarithm>(a, a, result);

    private static void Map<TFunction>(ReadOnlySpan<Complex> a, ReadOnlySpan<Complex> b, Span<Complex> result)
        where TFunction : struct, IFunction
    {
        Layout.RequireShape(b.Length, 1, a.Length, 1, nameof(b));
        Layout.RequireShape(result.Length, 1, a.Length, 1, nameof(result));
        fixed (Complex* first = a, second = b, to = result)
        {
            for (int k = 0; k < a.Length; k++)
            {
                var kernel = new Mapping<TFunction>(first + k, second + k, to + k, a.Length - k);
                Dispatch.Run(ref kernel);
                k += kernel.Done;
                if (k == a.Length)
                    break;
                to[k] = TFunction.One(first[k], second[k]);
            }
        }
    }

    /// <summary>Whether |z|² has neither overflowed nor lost digits.</summary>
    [MethodImpl(AggressiveInlining)]
    private static bool TrySquare<V>(Split<V> z, out V square) where V : struct, IVector<V>
    {
        square = V.MultiplyAdd(z.Re, z.Re, z.Im * z.Im);
        return V.AllLess(V.Broadcast(1e-290), square) && V.AllLess(square, V.Broadcast(1e290));
    }

    /// <summary>Maps whole registers, as far as the fast formula holds.</summary>
    private struct Mapping<TFunction>(Complex* a, Complex* b, Complex* result, int count) : IKernel
        where TFunction : struct, IFunction
    {
        public int Done;

        [MethodImpl(AggressiveOptimization)]
        public void Run<V>() where V : struct, IVector<V>
        {
            Complex* first = a, second = b, to = result;
            nint k = 0;
            for (nint last = count - V.Count; k <= last; k += V.Count)
            {
                if (!TFunction.TryAll(Split<V>.Load(first + k), Split<V>.Load(second + k), out Split<V> value))
                    break;
                value.Store(to + k);
            }
            Done = (int)k;
        }
    }

    private readonly struct Product : IFunction
    {
        [MethodImpl(AggressiveInlining)]
        public static bool TryAll<V>(Split<V> a, Split<V> b, out Split<V> result) where V : struct, IVector<V>
        {
            result = a * b;
            return true;
        }

        public static Complex One(Complex a, Complex b) => a * b;
    }

    private readonly struct Quotient : IFunction
    {
        [MethodImpl(AggressiveInlining)]
        public static bool TryAll<V>(Split<V> a, Split<V> b, out Split<V> result) where V : struct, IVector<V>
        {
            bool inRange = Inverse.TryAll(b, b, out result);
            result *= a;
            return inRange;
        }

        public static Complex One(Complex a, Complex b) => a / b;
    }

    private readonly struct Inverse : IFunction
    {
        [MethodImpl(AggressiveInlining)]
        public static bool TryAll<V>(Split<V> a, Split<V> b, out Split<V> result) where V : struct, IVector<V>
        {
            bool inRange = TrySquare(a, out V square);
            result = new Split<V>(a.Re, -a.Im) * (V.Broadcast(1) / square);
            return inRange;
        }

        public static Complex One(Complex a, Complex b) => Complex.One / a;
    }

    private readonly struct Exponential : IFunction
    {
        [MethodImpl(AggressiveInlining)]
        public static bool TryAll<V>(Split<V> a, Split<V> b, out Split<V> result) where V : struct, IVector<V>
        {
            result = Elementary<V>.Phase(a.Im) * Elementary<V>.Exp(a.Re);
            return V.AllLess(V.Abs(a.Re), V.Broadcast(700)) && V.AllLess(V.Abs(a.Im), V.Broadcast(1e6));
        }

        public static Complex One(Complex a, Complex b) => Complex.Exp(a);
    }

    private readonly struct Logarithm : IFunction
    {
        [MethodImpl(AggressiveInlining)]
        public static bool TryAll<V>(Split<V> a, Split<V> b, out Split<V> result) where V : struct, IVector<V>
        {
            bool inRange = TrySquare(a, out V square);
            result = new(Elementary<V>.HalfLog(square), Elementary<V>.Argument(a));
            return inRange;
        }

        public static Complex One(Complex a, Complex b) => Complex.Log(a);
    }
}
