namespace QTFast.Functions;

/// <summary>What one evaluation of a function computes with. It gives up early on a symbol longer than the longest.</summary>
internal sealed record FunctionCall(Engine Engine, IterationLog Log, double LongestSymbol = double.PositiveInfinity)
{
    public double Tolerance => Engine.Context.Tolerance;
}
