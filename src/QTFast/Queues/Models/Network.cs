namespace QTFast.Queues.Models;

/// <summary>
/// Two stations with their own arrivals. A customer who is served goes on to the other with the probability in <c>routing</c>.
/// While the other is empty, a station works faster by its factor in <c>speedups</c>, as coupled processors do.
/// </summary>
internal sealed class Network(Station[] stations, Source[] sources, double[] routing, double[] speedups, ModeDigit last)
    : ServedModel(stations, last)
{
    public override int Jump(int queue) => sources[queue].Batch.Length;

    public override IEnumerable<Step> Steps(State state)
    {
        for (int queue = 0; queue < 2; queue++)
        {
            foreach (Step arrival in Arrivals(sources[queue], state, queue))
                yield return arrival;
            foreach ((Step step, bool completes) in Stations[queue].Serve(state, state[1 - queue] == 0 ? speedups[queue] : 1))
            {
                double onwards = completes ? routing[queue] : 0;
                yield return step with { Rate = (1 - onwards) * step.Rate };
                foreach (Step passed in Stations[1 - queue].Join(step with { Rate = onwards * step.Rate }, 1))
                    yield return passed;
            }
        }
    }

    public override Result<bool> CheckLoad() => speedups is [1, 1] ? Verdict(Traffic(0), Traffic(1)) : false;

    /// <summary>The rate of all arrivals at a queue, from the traffic equations.</summary>
    private double Traffic(int queue) =>
        (sources[queue].Rate + routing[1 - queue] * sources[1 - queue].Rate) / (1 - routing[0] * routing[1]);
}
