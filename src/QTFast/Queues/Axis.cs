namespace QTFast.Queues;

/// <summary>A coordinate of the quarter plane.</summary>
internal enum Axis
{
    Level,
    Phase,
}
