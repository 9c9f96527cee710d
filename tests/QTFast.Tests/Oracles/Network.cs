namespace QTFast.Tests.Oracles;

/// <summary>
/// A two-node Jackson network: arrival rates, service rates, and the probabilities of going on to the other node.
/// </summary>
internal sealed record Network(double L1, double L2, double M1, double M2, double P, double Q)
{
    /// <summary>Motyer and Taylor's ten networks, numbered from 1.</summary>
    public static Network Model(int number) => number switch
    {
        1 => new(1, 0, 1.5, 2, 1, 0),
        2 => new(1, 0, 2, 1.5, 1, 0),
        3 => new(0, 1, 1.5, 2, 0, 1),
        4 => new(0, 1, 2, 1.5, 0, 1),
        5 => new(1, 1, 2, 2, 0.1, 0.8),
        6 => new(1, 1, 2, 2, 0.8, 0.1),
        7 => new(1, 1, 2, 2, 0.4, 0.4),
        8 => new(1, 1, 10, 10, 0.5, 0.5),
        9 => new(1, 5, 10, 15, 0.4, 0.9),
        _ => new(5, 1, 15, 10, 0.9, 0.4),
    };

    public double Load1 => (L1 + Q * L2) / ((1 - P * Q) * M1);

    public double Load2 => (L2 + P * L1) / ((1 - P * Q) * M2);

    public QtMatrix<double> Down => Samples.Band<double>(0, (1 - P) * M1, P * M1);

    public QtMatrix<double> Local =>
        Samples.Band<double>((1 - Q) * M2, -(L1 + L2 + M1 + M2), L2).WithCorrection(new[,] { { M2 } });

    public QtMatrix<double> Up => Samples.Band<double>(Q * M2, L1, 0);

    /// <summary>Jackson's product form.</summary>
    public double Probability(int i, int j) => (1 - Load1) * Math.Pow(Load1, i) * (1 - Load2) * Math.Pow(Load2, j);
}
