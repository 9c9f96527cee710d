using System.Runtime.InteropServices;
using QTFast.Native.Loading;

namespace QTFast.Native.Mkl;

/// <summary>
/// MKL's FFT interface, for unscaled one-dimensional transforms: complex in place, real out of place.
/// </summary>
/// <remarks>Four of its functions are <see cref="Variadic"/>, so no floating-point value, such as a scale, is passed.</remarks>
internal sealed unsafe class Dfti
{
    // From mkl_dfti.h: parameters, then values.
    private const int ConjugateEvenStorage = 10, Placement = 11, ThreadLimit = 27;
    private const int ComplexDomain = 32, RealDomain = 33, ComplexComplex = 39, NotInPlace = 44;

    private readonly ThreadSetting _threads;
    private readonly nint _create, _setValue, _forward, _backward;
    private readonly delegate* unmanaged[Cdecl]<nint, CLong> _commit;
    private readonly delegate* unmanaged[Cdecl]<nint*, CLong> _free;
    private readonly delegate* unmanaged[Cdecl]<CLong, nint> _errorMessage;
    private bool _isComplete = true;

    private Dfti(SharedLibrary library, ThreadSetting threads)
    {
        _threads = threads;
        _create = Find("DftiCreateDescriptor_d_1d");
        _setValue = Find("DftiSetValue");
        _commit = (delegate* unmanaged[Cdecl]<nint, CLong>)Find("DftiCommitDescriptor");
        _forward = Find("DftiComputeForward");
        _backward = Find("DftiComputeBackward");
        _free = (delegate* unmanaged[Cdecl]<nint*, CLong>)Find("DftiFreeDescriptor");
        _errorMessage = (delegate* unmanaged[Cdecl]<CLong, nint>)Find("DftiErrorMessage");

        nint Find(string symbol)
        {
            nint address = library.Find(symbol);
            _isComplete &= address != 0;
            return address;
        }
    }

    /// <summary>Null if the library lacks any of the functions, or they cannot be called here.</summary>
    public static Dfti? Bind(SharedLibrary library, ThreadSetting threads) =>
        Variadic.IsSupported && new Dfti(library, threads) is { _isComplete: true } dfti ? dfti : null;

    /// <summary>A committed descriptor, whose transforms run on the calling thread.</summary>
    public nint Create(int length, bool real)
    {
        using var oneThread = _threads.OneThread();
        nint descriptor = 0;
        Check(Variadic.Call(_create, (nint)(&descriptor), real ? RealDomain : ComplexDomain, length));
        try
        {
            Set(descriptor, ThreadLimit, 1);
            if (real)
            {
                Set(descriptor, Placement, NotInPlace);
                Set(descriptor, ConjugateEvenStorage, ComplexComplex);
            }
            Check(_commit(descriptor));
            return descriptor;
        }
        catch
        {
            Free(descriptor);
            throw;
        }
    }

    /// <summary>A transform in place never reads <paramref name="output"/>.</summary>
    public void Compute(nint descriptor, bool forward, void* input, void* output) =>
        Check(Variadic.Call(forward ? _forward : _backward, descriptor, (nint)input, (nint)output));

    public void Free(nint descriptor) => Check(_free(&descriptor));

    private void Set(nint descriptor, int parameter, int value) => Check(Variadic.Call(_setValue, descriptor, parameter, value));

    private void Check(CLong status)
    {
        if (status.Value != 0)
            Throw(status);
    }

    private void Throw(CLong status) => throw new InvalidOperationException(
        $"MKL's FFT failed with status {status.Value}: {Marshal.PtrToStringUTF8(_errorMessage(status))}");
}
