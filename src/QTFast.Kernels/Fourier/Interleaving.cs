using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Fourier;

/// <summary>Conversions between interleaved complex numbers and separate parts. The parts are padded to whole registers.</summary>
internal static unsafe class Interleaving
{
    /// <summary>Separates <c>count</c> numbers, and extends them with zeros to <c>padded</c>.</summary>
    public readonly struct Separation(double* from, nint count, double* re, double* im, nint padded) : IKernel
    {
        [MethodImpl(AggressiveOptimization)]
        public void Run<V>() where V : struct, IVector<V>
        {
            double* p = from, r = re, i = im;
            nint k = 0;
            for (nint n = count; k < n; k += V.Count)
                Split<V>.LoadInterleaved(p + 2 * k, 2 * (n - k)).Store(r + k, i + k);
            for (nint n = padded; k < n; k += V.Count)
                default(Split<V>).Store(r + k, i + k);
        }
    }

    /// <summary>Joins <c>count</c> numbers, whose parts take <c>spread</c> doubles each: 2 where registers of both alternate.</summary>
    public readonly struct Junction(double* re, double* im, nint spread, double* to, nint count) : IKernel
    {
        [MethodImpl(AggressiveOptimization)]
        public void Run<V>() where V : struct, IVector<V>
        {
            double* p = to, r = re, i = im;
            for (nint rest = 2 * count, step = spread * V.Count; rest > 0; rest -= 2 * V.Count, p += 2 * V.Count, r += step, i += step)
                Split<V>.Load(r, i).StoreInterleaved(p, rest);
        }
    }
}
