using System.Runtime.InteropServices;

namespace QTFast.Perf.Measuring;

/// <summary>What the figures were measured on, and what may spoil them.</summary>
internal static class Machine
{
    /// <summary>Variables that keep OpenBLAS from choosing its best kernels. It reads them as it loads.</summary>
    public static string[] OpenBlasOverrides => ["OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"];

    public static IEnumerable<string> Facts() =>
    [
        $"{Processor()}, {Environment.ProcessorCount} logical cores",
        $"{RuntimeInformation.OSDescription}, {RuntimeInformation.FrameworkDescription}",
        .. Contenders.Library.Select(name => $"`{name}`: {Describe(name)}"),
    ];

    public static IEnumerable<string> Warnings() =>
    [
        .. from name in OpenBlasOverrides
           where !string.IsNullOrEmpty(Environment.GetEnvironmentVariable(name))
           select $"{name} is set, which can make OpenBLAS slower than it is. Unset it.",
#if DEBUG
        "This is a debug build. Run with -c Release.",
#endif
    ];

    /// <summary>The back end's description, without the line that has a local path in it.</summary>
    private static string Describe(string name) => Contenders.Named(name) is { } backend
        ? string.Join("; ", backend.Description.Split(Environment.NewLine)
            .Where(line => !line.StartsWith("file:", StringComparison.Ordinal)))
        : "not installed";

    private static string Processor()
    {
        const string CpuInfo = "/proc/cpuinfo";
        string[] lines = File.Exists(CpuInfo) ? File.ReadAllLines(CpuInfo) : [];
        return Field("model name") is { } name ? $"{name} (family {Field("cpu family")}, model {Field("model")})"
            : Environment.GetEnvironmentVariable("PROCESSOR_IDENTIFIER") ?? $"{RuntimeInformation.ProcessArchitecture}";

        string? Field(string key) => lines.Select(line => line.Split(':', 2, StringSplitOptions.TrimEntries))
            .FirstOrDefault(parts => parts.Length == 2 && parts[0] == key)?[1];
    }
}
