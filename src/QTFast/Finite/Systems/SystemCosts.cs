namespace QTFast.Finite.Systems;

/// <summary>
/// About the nanoseconds that each method takes to factor A and solve for so many columns. The numbers are fitted to timings of
/// each method alone on one AVX-512 core, and only their ratios matter.
/// </summary>
internal readonly struct SystemCosts<T>(FiniteQt<T> a, double columns) where T : unmanaged, INumberBase<T>
{
    /// <summary>The steps that a preconditioned Krylov method takes when the circulant suits the matrix.</summary>
    private const int UsualSteps = 12;

    /// <summary>What setting up costs, for every method but dense LU.</summary>
    private const double Overhead = 1000;

    public double Dense => Flops * Order * Order * (Order / 45 + 1 + 0.1 * Math.Max(columns, 6)) + 30 * Order;

    public double Substitution =>
        Overhead / 2 + Corrected(Order * (a.Symbol.Degree <= 1 ? 0.4 * Parts : Row(Math.Min(a.Symbol.Degree, Order / 2))));

    public double Series => 4 * Transform(2 * Math.Min(Order, 8.0 * a.Symbol.Length)) + Refined(2 * Product);

    public double Krylov => 2 * Overhead + 2 * Transform(Order) + Math.Max(columns, 1) * (UsualSteps + 2 * Rank) * KrylovStep;

    public double Circulant
    {
        get
        {
            double width = Rank + a.Symbol.Length, solve = Transform(2 * Order) + 0.3 * Flops * Order * width;
            return 10 * Overhead + 400 * Order + (width + 2 * columns) * solve;
        }
    }

    public double Cauchy => Elimination(2, 2) + Refined(4 * Transform(2 * Order));

    /// <summary>The first pass takes all columns at once, and a step of refinement one.</summary>
    public double CauchyForEachSolve => Elimination(2 + 2 * Rank, columns) + 2 * columns * Elimination(2 + 2 * Rank, 1);

    private static double Parts => Scalar.Parts<T>();

    /// <summary>The time of a multiply-add, over that of a real one.</summary>
    private static double Flops => Scalar.IsComplex<T>() ? 3 : 1;

    private double Order => a.Rows;

    private double Rank => a.Top.Rank + a.Bottom.Rank;

    /// <summary>A product with A.</summary>
    private double Product
    {
        get
        {
            double taps = a.Symbol.Length, pieces = 1.3 * Order / (8 * taps + 1);
            double band = Math.Min(Order * (0.3 + 0.06 * Flops * taps), pieces * Transform(8 * taps + 1));
            return 100 + Math.Min(band, Transform(Order + a.Symbol.Degree)) + 0.3 * Flops * Order * Rank;
        }
    }

    private double KrylovStep => Product + Transform(Order) + 2 * Parts * Order;

    /// <summary>Banded LU for a part of A, and Woodbury's formula for the corners that it leaves out.</summary>
    public double Banded(in FiniteQt<T> part)
    {
        (int lower, int upper) = BandedInverse<T>.Bandwidths(part);
        double width = lower + 1.0 + upper;

        // Half the true cost of a row, since the factors usually converge early.
        double factor = Overhead + Order * Parts * (2 + lower * (1 + 0.05 * Parts * width));
        double solve = Order * (lower + upper <= 2 ? 1.5 * Parts : Row(lower + width));
        return factor + (part.Top.Rank + part.Bottom.Rank == Rank ? columns * solve : Corrected(solve));
    }

    public double Schur(bool hermitian)
    {
        double levels = Math.Max(Math.Log2(Order * Parts / 128), 0);
        double recursion = (hermitian ? 1 : 1.8) * (40 * Parts * Order + 9 * levels * Transform(Order));
        return Overhead + recursion + Refined(4 * Transform(2 * Order));
    }

    /// <summary>The steps for each column that a Krylov method can take in so much time.</summary>
    public double KrylovStepsWithin(double budget) =>
        Math.Max(budget / Math.Max(columns, 1) / KrylovStep, 1.5 * UsualSteps + 2 * Rank);

    /// <summary>A convolution of this length, there and back.</summary>
    private static double Transform(double length) => 200 + 0.11 * Parts * length * Math.Log2(length + 1);

    /// <summary>A row of a triangular solve with so many terms.</summary>
    private static double Row(double terms) => Math.Min(1 + 0.3 * Flops * terms, 12 + 0.07 * Flops * terms);

    private double Elimination(double rank, double sides) =>
        20 * Overhead + 800 * Order + Order * Order * (0.5 + 0.35 * rank + 0.15 * sides);

    /// <summary>The solves with a stable inverse of the Toeplitz part, which need refining only if there are corners.</summary>
    private double Corrected(double solve) => Rank == 0 ? columns * solve : Refined(solve);

    /// <summary>The solves for Woodbury's formula, and two with their residuals for each column.</summary>
    private double Refined(double solve) =>
        Rank * (solve + 0.1 * Flops * Order * Rank) + 2 * columns * (solve + Product + Parts * Order);
}
