namespace QTFast.Queues.Models;

/// <summary>A kind of step in a <see cref="Walk"/>. Each array has an entry for each queue.</summary>
/// <param name="By">The changes of the lengths.</param>
/// <param name="Ranges">The lengths from which it is taken; a Most of <see cref="int.MaxValue"/> stands for no end.</param>
/// <param name="Rates">Its rates from each mode to each.</param>
internal sealed record WalkRule(int[] By, (int Least, int Most)[] Ranges, double[,] Rates)
{
    public bool Applies(State state, int queue) =>
        state[queue] >= Math.Max(Ranges[queue].Least, -By[queue]) && state[queue] <= Ranges[queue].Most;

    /// <summary>The length from which it applies always or never.</summary>
    public int Boundary(int queue) =>
        Ranges[queue].Most < int.MaxValue ? Ranges[queue].Most + 1 : Math.Max(Ranges[queue].Least, -By[queue]);
}
