namespace QTFast.Kernels.Dense;

/// <summary>The 1-norm, the ∞-norm and the squared 2-norm of a vector.</summary>
internal readonly record struct Norms(double Sum, double Largest, double Squares)
{
    public double Euclidean => Math.Sqrt(Squares);

    /// <summary>The norms of this vector and another, end to end.</summary>
    public Norms And(in Norms other) => new(Sum + other.Sum, Math.Max(Largest, other.Largest), Squares + other.Squares);
}
