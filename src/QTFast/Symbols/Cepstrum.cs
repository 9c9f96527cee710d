using QTFast.Kernels.Fourier;

namespace QTFast.Symbols;

/// <summary>
/// The coefficients of log(a(z) / a(1)) on one grid. They exist exactly when T(a) is invertible, so this is also where a symbol
/// with a zero on the circle, or one that winds round the origin, is refused.
/// </summary>
internal readonly struct Cepstrum<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The largest turn, in radians, between neighbouring values from which the winding number is believed.</summary>
    private const double ResolvedTurn = 1;

    /// <summary>From this size on, a grid that is still too coarse prompts a search for the zero that is to blame.</summary>
    private const int SuspiciousSize = 4096;

    private readonly Symbol<T> _a;
    private readonly int _lowest;

    /// <exception cref="NoUniqueSolutionException">T(a) is not invertible.</exception>
    public Cepstrum(in Symbol<T> a, CircleGrid<T> grid, Workspace into)
    {
        _a = a;
        Grid = grid;
        Values = grid.Sample(a, into);
        Span<Complex> values = Values.Vector, logarithm = into.Vector<Complex>(grid.Count);
        _lowest = IndexOfSmallest(values);
        RequireNonzero(a, grid.Point(_lowest), values[_lowest]);

        Scale = Scalar.From<T>(values[0]);
        Noise = 4 * Scalar.Epsilon * Vectors<T>.Measure(a.Coefficients).Euclidean / Scalar.Abs(values[_lowest]);
        Vectors<Complex>.Scale(1 / values[0], values, values);
        Pointwise.Log(values, logarithm);
        if (Unwrap(logarithm) is not int winding)
            return;
        if (winding != 0)
            throw Winds(winding);
        Coefficients = grid.Interpolate(logarithm, into);
    }

    public CircleGrid<T> Grid { get; }

    /// <summary>a(1).</summary>
    public T Scale { get; }

    /// <summary>
    /// The rounding error of the logarithm where a is least. No grid brings the coefficients' tails far below it.
    /// </summary>
    public double Noise { get; }

    /// <summary>a(z) / a(1) on the grid.</summary>
    public Mat<Complex> Values { get; }

    /// <summary>Empty if the grid is too coarse to follow the phase.</summary>
    public Symbol<T> Coefficients { get; }

    /// <summary>The next grid to try, unless a zero on or very near the circle shows that none will do.</summary>
    public CircleGrid<T> Finer(Engine engine)
    {
        if (Grid.Size < SuspiciousSize)
            return Grid.Doubled();
        Complex z = Grid.Point(_lowest);
        for (int step = 0; step < 60 && Math.Abs(z.Magnitude - 1) * Grid.Size < 20; step++)
        {
            (Complex value, Complex slope) = _a.WithSlopeAt(z);
            Complex move = value / slope;
            if (IsNegligible(_a, value) || move.Magnitude < 4 * Scalar.Epsilon)
            {
                RequireAwayFromCircle(engine, _a, z);
                break;
            }
            z *= Complex.Exp(-move);
        }
        return Grid.Doubled();
    }

    /// <summary>
    /// Refuses a symbol for its zero <paramref name="root"/>, if that is on the circle or the inverse would decay too slowly.
    /// </summary>
    public static void RequireAwayFromCircle(Engine engine, in Symbol<T> a, Complex root)
    {
        double distance = Math.Abs(Math.Log(root.Magnitude));
        if (distance > 1e-3)
            return;
        Complex z = root / root.Magnitude;
        // The nearest double to a zero is itself a rounding error away from it.
        RequireNonzero(a, z, distance <= 4 * Scalar.Epsilon ? 0 : a.At(z));
        engine.Limits.RequireSymbolLength(Math.Min(20 / distance, 1e18));
    }

    public static void RequireNonzero(in Symbol<T> a, Complex z, Complex value)
    {
        if (IsNegligible(a, value))
        {
            throw new NoUniqueSolutionException(
                $"The matrix is not invertible: its symbol has a zero on the unit circle, at z = {Text.Of(z)}.");
        }
    }

    public static NoUniqueSolutionException Winds(int winding) =>
        new(Text.Of($"The matrix is not invertible: its symbol has winding number {winding} about the origin."));

    private static bool IsNegligible(in Symbol<T> a, Complex value) => Scalar.Abs(value) <= 8 * Scalar.Epsilon * a.Norm;

    private static int IndexOfSmallest(ReadOnlySpan<Complex> values)
    {
        (int index, double least) = (0, double.PositiveInfinity);
        for (int k = 0; k < values.Length; k++)
        {
            if (Scalar.AbsSquared(values[k]) is var square && square < least)
                (index, least) = (k, square);
        }
        return index;
    }

    /// <summary>Makes the phase continuous, and returns the winding number if the grid resolves it.</summary>
    private static int? Unwrap(Span<Complex> logarithm)
    {
        double previous = 0, turns = 0;
        foreach (ref Complex value in logarithm)
        {
            double phase = value.Imaginary + turns;
            if (Math.Abs(phase - previous) > ResolvedTurn)
            {
                turns -= Math.CopySign(Math.Tau, phase - previous);
                phase = value.Imaginary + turns;
                if (Math.Abs(phase - previous) > ResolvedTurn)
                    return null;
            }
            value = new(value.Real, previous = phase);
        }
        // The grid runs clockwise: all the way round for complex data, and half way for real.
        if (!Scalar.IsComplex<T>())
            return -(int)Math.Round(previous / Math.PI);
        double whole = Math.Round(previous / Math.Tau);
        return Math.Abs(previous - whole * Math.Tau) > ResolvedTurn ? null : -(int)whole;
    }
}
