namespace QTFast.Queues.Models;

/// <summary>
/// Each batch joins the queue with fewer customers. At a tie it joins the first with the probability <c>ties</c>.
/// </summary>
internal sealed class ShortestQueue(Station[] stations, Source source, double ties, ModeDigit last) : ServedModel(stations, last)
{
    public override bool IsOrdered => true;

    public override int Jump(int queue) => source.Batch.Length;

    public override IEnumerable<Step> Steps(State state)
    {
        double toFirst = state.First == state.Second ? ties : Math.Clamp(state.Second - state.First, 0, 1);
        return Share(0, toFirst).Concat(Share(1, 1 - toFirst)).Concat(Services(state));

        IEnumerable<Step> Share(int queue, double share) =>
            Arrivals(source, state, queue).Select(step => step with { Rate = share * step.Rate });
    }

    public override Result<bool> CheckLoad() =>
        Verdict(source.Rate / Stations.Sum(station => station.Capacity), $"{Called(0)}, like {Called(1)},", "their joint");
}
