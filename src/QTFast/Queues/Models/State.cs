namespace QTFast.Queues.Models;

/// <summary>
/// The lengths of two queues, and the mode: all else that the future depends on, such as the phases of service.
/// </summary>
internal readonly record struct State(int First, int Second, int Mode)
{
    public int this[int queue] => queue == 0 ? First : Second;

    public State Plus(int queue, int count) =>
        queue == 0 ? this with { First = First + count } : this with { Second = Second + count };
}
