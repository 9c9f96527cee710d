using QTFast.Backends;
using QTFast.Native.Mkl;

namespace QTFast.Perf.Cases;

/// <summary>The back ends that compete. One whose library is not installed takes no part.</summary>
internal static class Contenders
{
    private static readonly Dictionary<string, Lazy<Backend?>> s_backends = Backend.Names.ToDictionary(name => name, Find);

    public static string[] Native => ["mkl", "openblas"];

    public static string[] Library => ["managed", .. Native, "auto"];

    /// <summary>Those with transforms of their own.</summary>
    public static string[] Fourier => ["managed", "mkl", "fftsharp"];

    /// <summary>The back end, or null if it is not installed.</summary>
    public static Backend? Named(string name) => name == "fftsharp" ? new(new FftSharpBackend()) : s_backends[name].Value;

    /// <summary>An entrant for each back end. Its library is loaded when it is prepared, and not before.</summary>
    public static Entrant[] Each(string[] names, Func<QtContext, Trial> prepare, string prefix = "") =>
        Array.ConvertAll(names, name => new Entrant(prefix + name, () => prepare(ContextOf(name))));

    private static QtContext ContextOf(string name) => new() { Backend = Named(name) ?? throw new NotInstalledException(name) };

    private static Lazy<Backend?> Find(string name) => new(() =>
    {
        try
        {
            bool chosen = !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(MklLibrary.Instance.PathVariable));
            return name == "mkl" && !chosen && AppContext.GetData("QTFast.RealMklPath") is string path && File.Exists(path)
                ? Backend.Mkl(path)
                : Backend.FromName(name);
        }
        catch (BackendUnavailableException)
        {
            return null;
        }
    });
}

internal sealed class NotInstalledException(string backend) : Exception($"The {backend} back end is not installed.");
