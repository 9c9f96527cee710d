using QTFast.Perf.Workloads;

namespace QTFast.Perf.Families;

/// <summary>Models from control and from queueing.</summary>
internal static class ModelFamilies
{
    public static IEnumerable<Member> Riccati(Draw draw)
    {
        double step = draw.Real(0.1, 0.5), coarse = draw.Real(0.2, 0.5), tie = draw.Real(0.03, 1);
        RiccatiWorkload[] workloads =
        [
            RiccatiWorkload.OfRod(Text.Of($"rod-dx{step}"), step),
            RiccatiWorkload.OfSteppedRod(Text.Of($"stepped-rod-dx{coarse}"), coarse, time: coarse * coarse / 4),
            RiccatiWorkload.OfSprings(Text.Of($"springs-tie{tie}"), tie),
            RiccatiWorkload.All.Single(workload => workload.Name == "platoon"),
        ];
        return workloads.Select(Member.Of);
    }

    public static IEnumerable<Member> Queues(Draw draw) =>
    [
        .. draw.NearOne(2, 0.5, 0.95).Select(load => Member.Of($"queue/jackson-{load}", QueueWorkload.Jackson(load))),
        .. draw.NearOne(1, 0.5, 0.92).Select(load => Member.Of($"queue/fork-join-{load}", QueueWorkload.ForkJoin(load))),
        .. draw.NearOne(1, 0.5, 0.92).Select(load => Member.Of($"queue/priority-{load}", QueueWorkload.Priority(load))),
    ];
}
