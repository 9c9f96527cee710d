using System.Runtime.InteropServices;

namespace QTFast.Kernels.Backends;

/// <summary>The transforms of a real or complex signal. A real one keeps only the first half of its spectrum.</summary>
internal static class Transforms
{
    public static int Count<T>(int length) => Scalar.IsComplex<T>() ? length : length / 2 + 1;

    public static void Forward<T>(IFourier fourier, ReadOnlySpan<T> signal, Span<Complex> spectrum) where T : unmanaged
    {
        if (Scalar.IsComplex<T>())
        {
            MemoryMarshal.Cast<T, Complex>(signal).CopyTo(spectrum);
            fourier.Forward(spectrum);
        }
        else
        {
            fourier.Forward(MemoryMarshal.Cast<T, double>(signal), spectrum);
        }
    }

    /// <summary>The signal times its length: in place of a complex spectrum, or else in the buffer.</summary>
    public static Span<T> Backward<T>(IFourier fourier, Span<Complex> spectrum, Span<T> buffer) where T : unmanaged
    {
        if (Scalar.IsComplex<T>())
        {
            fourier.Backward(spectrum);
            return MemoryMarshal.Cast<Complex, T>(spectrum);
        }
        fourier.Backward(spectrum, MemoryMarshal.Cast<T, double>(buffer));
        return buffer;
    }
}
