namespace QTFast.Queues.Models;

/// <summary>Each job puts a task into both queues, and is done when both are. So the longer queue counts the jobs.</summary>
internal sealed class ForkJoin(Station[] stations, Source source, ModeDigit last) : ServedModel(stations, last)
{
    public override bool IsOrdered => true;

    public override bool OrdersTotalOnly => true;

    public override string TotalName => "jobs";

    public override int Jump(int queue) => source.Batch.Length;

    public override IEnumerable<Step> Steps(State state) => source.Events(state)
        .SelectMany(job => Stations[0].Join(job.Step, job.Customers).SelectMany(step => Stations[1].Join(step, job.Customers)))
        .Concat(Services(state));

    public override int Total(State state) => Math.Max(state.First, state.Second);

    public override Result<bool> CheckLoad() => Verdict(source.Rate, source.Rate);
}
