using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Fourier;

/// <summary>Conversions between interleaved complex numbers and separate parts.</summary>
internal static unsafe class Interleaving
{
    /// <summary>Separates <c>count</c> numbers, and extends them with zeros to <c>padded</c>, which fills whole registers.</summary>
    public readonly struct Separation(Complex* from, nint count, double* re, double* im, nint padded) : IKernel
    {
        [MethodImpl(AggressiveOptimization)]
        public void Run<V>() where V : struct, IVector<V>
        {
            Complex* z = from;
            double* r = re, i = im;
            nint k = 0;
            for (nint last = count - V.Count; k <= last; k += V.Count)
                Split<V>.Load(z + k).Store(r + k, i + k);
            for (; k < count; k += V.Count)
                Split<V>.Load(z + k, (int)(count - k)).Store(r + k, i + k);
            for (nint n = padded; k < n; k += V.Count)
                default(Split<V>).Store(r + k, i + k);
        }
    }

    /// <summary>
    /// Joins <c>count</c> numbers, rounded up to whole registers. The <c>spread</c> is 1 for separate arrays, and 2 where registers
    /// of the two parts alternate; those can be joined in place.
    /// </summary>
    public readonly struct Junction(double* re, double* im, nint spread, Complex* to, nint count) : IKernel
    {
        [MethodImpl(AggressiveOptimization)]
        public void Run<V>() where V : struct, IVector<V>
        {
            double* r = re, i = im;
            nint step = spread * V.Count;
            for (Complex* z = to, end = z + count; z < end; z += V.Count, r += step, i += step)
                Split<V>.Load(r, i).Store(z);
        }
    }
}
