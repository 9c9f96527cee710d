namespace QTFast.Queues;

/// <summary>The blocks of a generator for the steps from one level: down, within it, and up.</summary>
internal readonly record struct BlockRow(Qt<double> Down, Qt<double> Local, Qt<double> Up)
{
    /// <summary>The changes of level that the blocks stand for.</summary>
    public static ReadOnlySpan<int> Steps => [-1, 0, 1];

    public Qt<double> this[int step] => step switch { -1 => Down, 0 => Local, _ => Up };

    public BlockRow Map(Func<Qt<double>, Qt<double>> operation) => new(operation(Down), operation(Local), operation(Up));
}
