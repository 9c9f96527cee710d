using QTFast.Perf.Workloads;

namespace QTFast.Perf.Cases;

/// <summary>Riccati equations, beside the dense method that control libraries use.</summary>
internal static class RiccatiCases
{
    public static Group Workloads { get; } = new(
        "riccati",
        "Riccati equations, beside the Schur method on the smallest section that gives their corner as accurately.",
        [.. RiccatiWorkload.All.Select(workload => BlockCases.WithDense(workload.Name, workload.Prepare, workload.OnSections))],
        BlockCases.BesideDense);
}
