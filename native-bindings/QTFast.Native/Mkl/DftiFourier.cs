using QTFast.Kernels.Managed;

namespace QTFast.Native.Mkl;

/// <summary>
/// Transforms by MKL. A descriptor is taken out of the cache for the length of a call, so that no two threads share one; when
/// too many lie idle, the one that was used longest ago is freed.
/// </summary>
internal sealed unsafe class DftiFourier(Dfti dfti) : IFourier
{
    /// <summary>Room for a few lengths on each core.</summary>
    public static readonly int MostIdleDescriptors = Math.Max(64, 8 * Environment.ProcessorCount);

    private readonly Lock _gate = new();
    private readonly List<Descriptor> _idle = new(MostIdleDescriptors + 1);

    // The same lengths on every back end, so that a caller may mix their transforms.
    public int GoodLength(int minimum) => ManagedBackend.Instance.Fourier.GoodLength(minimum);

    public void Forward(Span<Complex> x) => Transform(x, forward: true);

    public void Backward(Span<Complex> x) => Transform(x, forward: false);

    public void Forward(ReadOnlySpan<double> x, Span<Complex> spectrum)
    {
        RequireHalfSpectrum(x, spectrum);
        fixed (void* input = x, output = spectrum)
            Run(x.Length, real: true, forward: true, input, output);
    }

    public void Backward(Span<Complex> spectrum, Span<double> x)
    {
        RequireHalfSpectrum(x, spectrum);
        fixed (void* input = spectrum, output = x)
            Run(x.Length, real: true, forward: false, input, output);
    }

    private static void RequireHalfSpectrum(ReadOnlySpan<double> x, Span<Complex> spectrum)
    {
        if (x.IsEmpty || x.Length % 2 != 0)
            throw new ArgumentException($"A real transform needs a positive even length, not {x.Length}.", nameof(x));
        Layout.RequireShape(spectrum.Length, 1, x.Length / 2 + 1, 1, nameof(spectrum));
    }

    private void Transform(Span<Complex> x, bool forward)
    {
        if (x.IsEmpty)
            return;
        fixed (void* data = x)
            Run(x.Length, real: false, forward, data, data);
    }

    private void Run(int length, bool real, bool forward, void* input, void* output)
    {
        Descriptor descriptor = Take(length, real) ?? new(dfti.Create(length, real), length, real);
        try
        {
            dfti.Compute(descriptor.Handle, forward, input, output);
        }
        finally
        {
            if (Return(descriptor) is { } evicted)
                dfti.Free(evicted.Handle);
        }
    }

    private Descriptor? Take(int length, bool real)
    {
        lock (_gate)
        {
            for (int i = _idle.Count - 1; i >= 0; i--)
            {
                if (_idle[i].Length == length && _idle[i].Real == real)
                    return RemoveAt(i);
            }
            return null;
        }
    }

    /// <returns>The descriptor that had to make room, if any.</returns>
    private Descriptor? Return(Descriptor descriptor)
    {
        lock (_gate)
        {
            _idle.Add(descriptor);
            return _idle.Count > MostIdleDescriptors ? RemoveAt(0) : null;
        }
    }

    private Descriptor RemoveAt(int index)
    {
        Descriptor descriptor = _idle[index];
        _idle.RemoveAt(index);
        return descriptor;
    }

    private readonly record struct Descriptor(nint Handle, int Length, bool Real);
}
