using System.Runtime.Intrinsics.X86;
using QTFast.Kernels.Simd;

namespace QTFast.Perf.Reports;

/// <summary>The managed code again, with the wider instructions switched off.</summary>
internal static class VectorWidths
{
    /// <summary>A case of each kernel, and a few workloads.</summary>
    public static string[] Paths =>
    [
        "peak/fma/1-thread", "fft/real-4096/managed", "fft/complex-4096/managed", "toeplitz-direct/band-65/managed",
        "toeplitz-fft/rows-4096/managed", "hankel-routes/real-128-by-128x16/chosen", "banded-solve/real-8-by-4096x16/recurrence",
        "tall-product/4096x32-by-32x32/managed", "tall-product/32x4096-by-4096x32/managed", "qr/real-32/managed",
        "svd/real-64/managed", "lu/real-64/managed", "schur/real-64/managed", "dense-sylvester/complex-32/managed",
        "hankel-product/length-512/sampled", "recompression/4096x64/managed", "workloads/heat-medium/managed",
        "workloads/sylvester-wide/managed", "workloads/jackson-7/managed",
    ];

    public static Table Tabulate(Measurements run)
    {
        string[] paths = Array.FindAll(Paths, run.Wants);
        List<string?> switches = [null];
        if (Dispatch.Bits == 512)
            switches.Add("DOTNET_EnableAVX512");
        if (Avx2.IsSupported)
            switches.Add("DOTNET_EnableAVX2");
        Narrowed[] widths = paths.Length == 0 ? [] : [.. switches.Select(off => Child.Time(off, run.Quick, paths))];
        return new(
            "Each column is a process of its own, with `DOTNET_EnableAVX512=0` for 256 bits and `DOTNET_EnableAVX2=0` for 128. "
            + "The second also takes away fused multiply-adds, which Arm's 128-bit vectors have.",
            ["case", .. widths.Select(width => $"{width.Bits} bits")],
            [.. paths.Select((path, k) => (string[])[path, .. widths.Select(width => Show.Timing(width.Timings[k]))])]);
    }
}
