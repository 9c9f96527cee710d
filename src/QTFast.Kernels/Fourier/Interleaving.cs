using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Fourier;

/// <summary>Conversions between interleaved complex numbers and separate parts.</summary>
internal static unsafe class Interleaving
{
    /// <summary>
    /// Separates <c>count</c> numbers, and extends them with zeros to <c>padded</c>, which fills whole registers.
    /// </summary>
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

    /// <summary>Joins numbers in place, where each register of real parts is followed by its imaginary parts.</summary>
    public readonly struct Junction(Complex* data, nint count) : IKernel
    {
        [MethodImpl(AggressiveOptimization)]
        public void Run<V>() where V : struct, IVector<V>
        {
            for (Complex* z = data, end = z + count; z < end; z += V.Count)
                Split<V>.Load((double*)z, (double*)z + V.Count).Store(z);
        }
    }

    /// <summary>y (+)= α (re + i im).</summary>
    public readonly struct Update(Complex alpha, double* re, double* im, Complex* y, nint count, bool accumulate) : IKernel
    {
        [MethodImpl(AggressiveOptimization)]
        public void Run<V>() where V : struct, IVector<V>
        {
            var factor = new Split<V>(V.Broadcast(alpha.Real), V.Broadcast(alpha.Imaginary));
            double* r = re, i = im;
            Complex* z = y;
            nint rest = count;
            for (; rest >= V.Count; rest -= V.Count, r += V.Count, i += V.Count, z += V.Count)
            {
                Split<V> value = Split<V>.Load(r, i) * factor;
                (accumulate ? value + Split<V>.Load(z) : value).Store(z);
            }
            if (rest == 0)
                return;
            Split<V> last = new Split<V>(V.Load(r, (int)rest), V.Load(i, (int)rest)) * factor;
            (accumulate ? last + Split<V>.Load(z, (int)rest) : last).Store(z, (int)rest);
        }
    }
}
