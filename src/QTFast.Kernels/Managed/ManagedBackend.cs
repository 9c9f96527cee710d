using QTFast.Kernels.Backends;
using QTFast.Kernels.Fourier;

namespace QTFast.Kernels.Managed;

/// <summary>The back end that needs nothing installed.</summary>
internal sealed class ManagedBackend : IBackend
{
    private ManagedBackend()
    {
    }

    public static ManagedBackend Instance { get; } = new();

    public string Name => "managed";

    public IFourier Fourier => ManagedFourier.Instance;

    public IDense<double> Real => ManagedDense<double>.Instance;

    public IDense<Complex> Complex => ManagedDense<Complex>.Instance;
}
