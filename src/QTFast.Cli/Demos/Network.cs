using QTFast.Queues;

namespace QTFast.Cli.Demos;

/// <summary>
/// A Jackson network of two queues: arrival rates, service rates, and the probabilities that a customer served at the first goes
/// on to the second (P), and the reverse (Q).
/// </summary>
internal sealed record Network(
    int Model, double Arrivals1, double Arrivals2, double Service1, double Service2, double P, double Q)
{
    /// <summary>A probability this small is lost in the rounding of their sum.</summary>
    private const double Negligible = 1e-17;

    /// <summary>The ten models of Motyer and Taylor.</summary>
    public static readonly Network[] Models =
    [
        new(1, 1, 0, 1.5, 2, 1, 0),
        new(2, 1, 0, 2, 1.5, 1, 0),
        new(3, 0, 1, 1.5, 2, 0, 1),
        new(4, 0, 1, 2, 1.5, 0, 1),
        new(5, 1, 1, 2, 2, 0.1, 0.8),
        new(6, 1, 1, 2, 2, 0.8, 0.1),
        new(7, 1, 1, 2, 2, 0.4, 0.4),
        new(8, 1, 1, 10, 10, 0.5, 0.5),
        new(9, 1, 5, 10, 15, 0.4, 0.9),
        new(10, 5, 1, 15, 10, 0.9, 0.4),
    ];

    /// <summary>Model 3, the tandem queue that the paper uses.</summary>
    public static Network Paper => Models[2];

    public RandomWalk Walk => RandomWalk.JacksonNetwork((Arrivals1, Arrivals2), (Service1, Service2), (P, Q));

    /// <summary>ρ₁. By Jackson's theorem the queues are independent, and the length of each is geometric with its load.</summary>
    public double Load1 => (Arrivals1 + Q * Arrivals2) / ((1 - P * Q) * Service1);

    /// <summary>ρ₂.</summary>
    public double Load2 => (Arrivals2 + P * Arrivals1) / ((1 - P * Q) * Service2);

    /// <summary>(1 − ρ) ρⁿ for n = 0, 1, …, until it is below rounding.</summary>
    public static double[] Geometric(double load) =>
        [.. Enumerable.Range(0, (int)(Math.Log(Negligible) / Math.Log(load))).Select(n => (1 - load) * Math.Pow(load, n))];
}
