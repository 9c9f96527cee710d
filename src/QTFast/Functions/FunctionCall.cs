namespace QTFast.Functions;

/// <summary>One evaluation of a function. A finite caller has no use for a result with a symbol past LongestSymbol.</summary>
internal sealed record FunctionCall(Engine Engine, IterationLog Log, double LongestSymbol = double.PositiveInfinity)
{
    public double Tolerance => Engine.Context.Tolerance;
}
