using QTFast.Kernels.Managed;

namespace QTFast.Perf.Cases;

/// <summary>FftSharp's transforms, which take powers of two, with the managed dense routines.</summary>
internal sealed class FftSharpBackend : IBackend, IFourier
{
    public string Name => "fftsharp";

    public IFourier Fourier => this;

    public IDense<double> Real => ManagedBackend.Instance.Real;

    public IDense<Complex> Complex => ManagedBackend.Instance.Complex;

    public int GoodLength(int minimum) => (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(minimum, 2));

    public void Forward(Span<Complex> x) => FftSharp.FFT.Forward(x);

    /// <remarks>FftSharp's own inverse divides by the length. The forward transform, read backwards, does not.</remarks>
    public void Backward(Span<Complex> x)
    {
        Forward(x);
        x[1..].Reverse();
    }

    public void Forward(ReadOnlySpan<double> x, Span<Complex> spectrum)
    {
        using var scratch = Workspace.Open();
        Span<Complex> whole = scratch.Vector<Complex>(x.Length);
        for (int j = 0; j < x.Length; j++)
            whole[j] = x[j];
        Forward(whole);
        whole[..spectrum.Length].CopyTo(spectrum);
    }

    public void Backward(Span<Complex> spectrum, Span<double> x)
    {
        using var scratch = Workspace.Open();
        Span<Complex> whole = scratch.Vector<Complex>(x.Length);
        for (int k = 0; k < x.Length; k++)
            whole[k] = k < spectrum.Length ? spectrum[k] : Scalar.Conjugate(spectrum[x.Length - k]);
        Backward(whole);
        for (int j = 0; j < x.Length; j++)
            x[j] = whole[j].Real;
    }
}
