using System.Collections.Concurrent;
using QTFast.Kernels.Backends;
using QTFast.Kernels.Managed;
using QTFast.Native.Loading;
using QTFast.Native.Mkl;
using QTFast.Native.OpenBlas;

namespace QTFast.Tests.Support;

/// <summary>The back ends that a suite runs on. An absent library skips its tests, unless QTFAST_REQUIRE_NATIVE is 1.</summary>
internal static class TestBackends
{
    private static readonly ConcurrentDictionary<string, SearchResult> s_searches = [];

    public static string[] Names => ["managed", "mkl", "openblas"];

    public static string[] NativeNames => Names[1..];

    /// <summary>The MKL that the build downloaded, unless the environment names another; null for the usual search.</summary>
    public static string? MklPath =>
        Environment.GetEnvironmentVariable(MklLibrary.Instance.PathVariable) is { Length: > 0 } chosen
            ? chosen
            : AppContext.GetData("QTFast.RealMklPath") as string;

    public static IBackend Get(string name)
    {
        if (name == "managed")
            return ManagedBackend.Instance;
        SearchResult search = s_searches.GetOrAdd(name, static name => name switch
        {
            "mkl" => MklLibrary.Instance.Search(MklPath),
            "openblas" => OpenBlasLibrary.Instance.Search(),
            _ => throw new ArgumentException($"There is no back end called {name}.", nameof(name)),
        });
        if (search.Backend is null)
            Missing($"The {name} back end is not available. {string.Join("; ", search.Failures)}");
        return search.Backend!;
    }

    /// <summary>Ends a test for want of a native library.</summary>
    public static void Missing(string reason)
    {
        if (Environment.GetEnvironmentVariable("QTFAST_REQUIRE_NATIVE") == "1")
            Assert.Fail(reason);
        Assert.Ignore(reason);
    }
}
