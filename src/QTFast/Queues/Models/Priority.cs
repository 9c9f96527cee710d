namespace QTFast.Queues.Models;

/// <summary>
/// One server for two classes, of which the first goes first. A service that it preempts is resumed later. Without preemption,
/// the last digit of the mode has two values, and is 1 while the second class keeps the server from the first.
/// </summary>
internal sealed class Priority(Station[] stations, Source[] sources, ModeDigit last) : ServedModel(stations, last)
{
    public override int Jump(int queue) => sources[queue].Batch.Length;

    public override State Possible(State state) => base.Possible(state.First * state.Second == 0 ? Last.With(state, 0) : state);

    public override IEnumerable<Step> Steps(State state)
    {
        int served = Served(state);
        bool isKept = served == 1 && Last.Count > 1;
        return Arrivals(sources[0], state, 0)
            .Select(step => isKept && step.To.First > 0 ? step with { To = Last.With(step.To, 1) } : step)
            .Concat(Arrivals(sources[1], state, 1))
            .Concat(Stations[served].Serve(state).Select(end => end.Completes ? Released(end.Step) : end.Step));
    }

    public override double Busy(State state, int queue) => Served(state) == queue ? base.Busy(state, queue) : 0;

    public override Result<bool> CheckLoad()
    {
        double first = sources[0].Rate / Stations[0].Capacity;
        Result<bool> verdict = Verdict(first, Called(0));
        return verdict.Failure ?? Verdict(first + sources[1].Rate / Stations[1].Capacity, Called(1), "the server's");
    }

    private int Served(State state) => state.Second > 0 && (state.First == 0 || Last.Of(state) == 1) ? 1 : 0;

    private Step Released(Step step) => step with { To = Last.With(step.To, 0) };
}
