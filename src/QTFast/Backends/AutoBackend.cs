using QTFast.Kernels.Managed;
using QTFast.Native.Mkl;
using QTFast.Native.OpenBlas;

namespace QTFast.Backends;

/// <summary>
/// Chooses a back end for each call, by its operation and size. A library is not looked for until a call reaches its crossover.
/// </summary>
internal sealed class AutoBackend : IBackend
{
    private readonly Lazy<IBackend?> _openBlas, _mkl;

    public AutoBackend() : this(() => OpenBlasLibrary.Instance.Search().Backend, () => MklLibrary.Instance.Search().Backend)
    {
    }

    /// <param name="findOpenBlas">Gives OpenBLAS, or null if it is not installed. Called at most once.</param>
    /// <param name="findMkl">The same for MKL.</param>
    public AutoBackend(Func<IBackend?> findOpenBlas, Func<IBackend?> findMkl)
    {
        _openBlas = new(findOpenBlas);
        _mkl = new(findMkl);
        Real = new AutoDense<double>(this);
        Complex = new AutoDense<Complex>(this);
    }

    public string Name => "auto";

    public IFourier Fourier => ManagedBackend.Instance.Fourier;

    public IDense<double> Real { get; }

    public IDense<Complex> Complex { get; }

    /// <summary>The first installed library whose crossover this size has reached; otherwise the managed code.</summary>
    public IBackend Choose(Crossover crossover, int size)
    {
        if (size >= crossover.OpenBlas && _openBlas.Value is { } openBlas)
            return openBlas;
        if (size >= crossover.Mkl && _mkl.Value is { } mkl)
            return mkl;
        return ManagedBackend.Instance;
    }

    public string Describe() =>
        (_openBlas.Value ?? _mkl.Value) is { } native
            ? $"managed, and {native.Name} for large dense factorisations"
            : "managed throughout, since no native library was found";
}
