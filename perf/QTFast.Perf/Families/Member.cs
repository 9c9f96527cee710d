using QTFast.Perf.Workloads;

namespace QTFast.Perf.Families;

/// <summary>One problem of a family. Its name shows its parameters, and determines it whatever the seed.</summary>
internal sealed record Member(string Name, Func<PortableProblem> Make)
{
    /// <summary>The part of a name before the slash.</summary>
    public static string FamilyOf(string name) => name.Split('/')[0];

    public static Member Of(FormattableString name, Func<IProblem> make) => new(Text.Of(name), () => PortableProblem.Of(make()));

    public static Member Of(FormattableString name, Func<FiniteProblem> make) =>
        new(Text.Of(name), () => PortableProblem.Of(make()));

    public static Member Of(FormattableString name, QueueWorkload workload) =>
        new(Text.Of(name), () => PortableProblem.Of(workload));

    public static Member Of(RiccatiWorkload workload) => new($"riccati/{workload.Name}", () => PortableProblem.Of(workload));
}
