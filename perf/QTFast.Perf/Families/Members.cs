using QTFast.Perf.Workloads;

namespace QTFast.Perf.Families;

/// <summary>Every member of every family.</summary>
internal static class Members
{
    /// <summary>Each draws from its own sequence, so that a change to one leaves the others as they were.</summary>
    private static readonly Func<Draw, IEnumerable<Member>>[] s_families =
    [
        _ => Workload.All.Select(workload => Member.Of($"named/{workload.Name}", workload.Make)),
        _ => BlockWorkload.All.Select(workload => Member.Of($"named-block/{workload.Name}", workload.Make)),
        EquationFamilies.Gaps, EquationFamilies.Heat, EquationFamilies.Drift, EquationFamilies.Bands, EquationFamilies.Ranks,
        EquationFamilies.Stein, EquationFamilies.Jackson,
        OperationFamilies.Real, OperationFamilies.OfComplexData, OperationFamilies.Blocks, OperationFamilies.Eigenvalues,
        ModelFamilies.Riccati, ModelFamilies.Queues,
        FiniteFamilies.Systems, FiniteFamilies.Poisson, FiniteFamilies.Equations, FiniteFamilies.Functions,
    ];

    /// <summary>Two draws may round to the same member, which is then kept once.</summary>
    public static Member[] Drawn(int seed)
    {
        var seeds = new Random(seed);
        return [.. s_families.SelectMany(family => family(new(seeds.Next()))).DistinctBy(member => member.Name)];
    }
}
