namespace QTFast.Queues;

/// <summary>How one queue, or the whole system, performs in the long run.</summary>
public sealed class QueueMeasures
{
    internal QueueMeasures(string name, Marginal length, double utilisation, double throughput, double meanSojourn)
    {
        Name = name;
        Length = length;
        Utilisation = utilisation;
        Throughput = throughput;
        MeanSojourn = meanSojourn;
    }

    /// <summary>The name that the model gives it.</summary>
    public string Name { get; }

    /// <summary>The distribution of the number of customers, those in service included.</summary>
    public Marginal Length { get; }

    /// <summary>
    /// The mean share of its servers that are busy; for the whole system, the share of the time that it is not empty.
    /// </summary>
    public double Utilisation { get; }

    /// <summary>The customers who leave it in a unit of time.</summary>
    public double Throughput { get; }

    /// <summary>The mean time from joining it to leaving it, by Little's law; NaN if next to nobody joins it.</summary>
    public double MeanSojourn { get; }
}
