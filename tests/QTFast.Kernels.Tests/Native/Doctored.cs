using QTFast.Native;
using QTFast.Native.Loading;
using QTFast.Native.Mkl;
using QTFast.Native.OpenBlas;

namespace QTFast.Kernels.Tests.Native;

/// <summary>Real libraries with some of their exports replaced, or, by a zero address, removed.</summary>
internal static class Doctored
{
    public static SharedLibrary Original(string name) => ((NativeBackend)TestBackends.Get(name)).Library;

    public static NativeBackend Backend(string name, params (string Symbol, nint Address)[] changes) =>
        Bind(name, out string refusal, changes) ?? throw new InvalidOperationException(refusal);

    public static NativeBackend? Bind(string name, out string refusal, params (string Symbol, nint Address)[] changes)
    {
        SharedLibrary original = Original(name);
        Dictionary<string, nint> changed = changes.ToDictionary();
        LibraryKind kind = name == "mkl" ? MklLibrary.Instance : OpenBlasLibrary.Instance;
        return kind.Bind(new(original.Name, symbol => changed.GetValueOrDefault(symbol, original.Find(symbol))), out refusal);
    }
}
