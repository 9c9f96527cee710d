namespace QTFast.Queues.Models;

/// <summary>One digit of a mode, which is a number in a mixed radix. Each part of a model keeps its own phase in one.</summary>
internal readonly record struct ModeDigit(int Place, int Count)
{
    /// <summary>The most modes, and the highest order of a chain's blocks. The time grows with its cube.</summary>
    public const int Most = 256;

    /// <summary>What comes before the first digit.</summary>
    public static ModeDigit None => new(1, 1);

    /// <summary>The modes that this digit and those before it make.</summary>
    public int Modes => Place * Count;

    /// <exception cref="LimitExceededException">There would be too many modes.</exception>
    public ModeDigit Next(double count) => Modes * count <= Most ? new(Modes, (int)count) : throw TooMany(Modes * count);

    public static LimitExceededException TooMany(double count) => new(Text.Of(
        $"The phases, servers and batches make {count:g3} or more states for each pair of lengths; the most is {Most}."));

    public int Of(State state) => state.Mode / Place % Count;

    public State With(State state, int value) => state with { Mode = state.Mode + (value - Of(state)) * Place };
}
