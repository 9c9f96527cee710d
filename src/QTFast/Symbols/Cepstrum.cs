using QTFast.Kernels.Fourier;

namespace QTFast.Symbols;

/// <summary>
/// The coefficients of log(a(z) / a(1)) on one grid. They exist exactly when T(a) is invertible, so this is also where a symbol
/// with a zero on the circle, or one that winds round the origin, is found out.
/// </summary>
internal readonly struct Cepstrum<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>A grid resolves the winding number if the phase moves by at most this between its points.</summary>
    private const double ResolvedPhase = 1;

    /// <summary>From this size on, a grid that is still too coarse prompts a search for the zero that is to blame.</summary>
    private const int SuspiciousSize = 4096;

    /// <summary>The least that a series must fall, as a power of e, to be of any use.</summary>
    private const double Decay = 20;

    /// <summary>The distance from the circle beyond which a zero needs no closer look.</summary>
    private const double Harmless = 1e-3;

    private readonly Symbol<T> _a;
    private readonly int _lowest;

    public Cepstrum(in Symbol<T> a, CircleGrid<T> grid, Workspace into)
    {
        _a = a;
        Grid = grid;
        Values = grid.Sample(a, into);
        Span<Complex> values = Values.Vector, logarithm = into.Vector<Complex>(grid.Count);
        _lowest = IndexOfSmallest(values);
        Failure = CheckNonzero(a, grid.Point(_lowest), values[_lowest]);
        if (Failure is not null)
            return;

        Scale = Scalar.From<T>(values[0]);
        Noise = 4 * Scalar.Epsilon * a.EuclideanNorm / Scalar.Abs(values[_lowest]);
        Vectors<Complex>.Scale(1 / values[0], values, values);
        Pointwise.Log(values, logarithm);
        int? winding = Unwrap(logarithm);
        if (winding == 0)
            Coefficients = grid.Interpolate(logarithm, into);
        else if (winding is not null)
            Failure = Winds(winding.Value);
    }

    public CircleGrid<T> Grid { get; }

    /// <summary>Why T(a) is not invertible, if this grid shows that.</summary>
    public Failure? Failure { get; }

    /// <summary>a(1).</summary>
    public T Scale { get; }

    /// <summary>The rounding error of the logarithm where a is least. No grid brings the tails far below it.</summary>
    public double Noise { get; }

    /// <summary>a(z) / a(1) on the grid.</summary>
    public Mat<Complex> Values { get; }

    /// <summary>Empty if there are none, or if the grid is too coarse to follow the phase.</summary>
    public Symbol<T> Coefficients { get; }

    /// <summary>The next grid to try, unless a zero on or very near the circle shows that none will do.</summary>
    public Result<CircleGrid<T>> Finer(Engine engine) =>
        (Failure ?? (Grid.Size >= SuspiciousSize ? CheckNearestZero(engine) : null)) is { } failure ? failure : Grid.Doubled();

    /// <summary>How far a zero is from the unit circle: the rate at which its powers decay.</summary>
    public static double Distance(Complex root) => Math.Abs(Math.Log(root.Magnitude));

    /// <summary>Refuses a symbol for its zero <paramref name="root"/>, if that is on the circle to within rounding.</summary>
    public static Failure? CheckZero(in Symbol<T> a, Complex root)
    {
        double distance = Distance(root);
        if (distance > Harmless)
            return null;
        Complex z = root / root.Magnitude;

        // The nearest double to a zero is itself a rounding error away from it.
        if (distance <= 4 * Scalar.Epsilon)
            return CheckNonzero(a, z, 0);

        // The rounding errors of plain evaluation grow with the degree, and could pass for a zero.
        using var scratch = Workspace.Open();
        return CheckNonzero(a, z, new CompensatedHorner(a.ToComplex(scratch).Coefficients).At(z));
    }

    /// <summary>Refuses a zero at this <paramref name="distance"/>, if the series of 1/a would be too long to store.</summary>
    public static Failure? CheckDecay(Limits limits, double distance) =>
        distance > Harmless ? null : limits.CheckSymbolLength(Decay / distance);

    public static Failure? CheckNonzero(in Symbol<T> a, Complex z, Complex value) => IsNegligible(a, value)
        ? Failure.Singular(
            $"The matrix is not invertible: to within rounding, its symbol has a zero on the unit circle, at z = {Text.Of(z)}.")
        : null;

    public static Failure Winds(int winding) =>
        Failure.Singular(Text.Of($"The matrix is not invertible: its symbol has winding number {winding} about the origin."));

    /// <summary>Newton's method from the smallest value, for as long as it stays too near the circle for this grid.</summary>
    private Failure? CheckNearestZero(Engine engine)
    {
        const int MostSteps = 60;
        Complex z = Grid.Point(_lowest);
        for (int step = 0; step < MostSteps && Math.Abs(z.Magnitude - 1) * Grid.Size < Decay; step++)
        {
            (Complex value, Complex slope) = _a.WithSlopeAt(z);
            Complex move = value / slope;
            if (IsNegligible(_a, value) || move.Magnitude < 4 * Scalar.Epsilon)
                return CheckZero(_a, z) ?? CheckDecay(engine.Limits, Distance(z));
            z *= Complex.Exp(-move);
        }
        return null;
    }

    private static bool IsNegligible(in Symbol<T> a, Complex value) => Scalar.Abs(value) <= 8 * Scalar.Epsilon * a.Norm;

    private static int IndexOfSmallest(ReadOnlySpan<Complex> values)
    {
        int index = 0;
        double least = double.PositiveInfinity;
        for (int k = 0; k < values.Length; k++)
        {
            double square = Scalar.AbsSquared(values[k]);
            if (square < least)
                (index, least) = (k, square);
        }
        return index;
    }

    /// <summary>Makes the phase continuous, and returns the winding number if the grid resolves it.</summary>
    private static int? Unwrap(Span<Complex> logarithm)
    {
        double previous = 0, offset = 0;
        foreach (ref Complex value in logarithm)
        {
            double phase = value.Imaginary + offset;
            if (Math.Abs(phase - previous) > ResolvedPhase)
            {
                offset -= Math.CopySign(Math.Tau, phase - previous);
                phase = value.Imaginary + offset;
                if (Math.Abs(phase - previous) > ResolvedPhase)
                    return null;
            }
            value = new(value.Real, phase);
            previous = phase;
        }

        // The grid runs clockwise: all the way round for complex data, and half way for real.
        if (!Scalar.IsComplex<T>())
            return -(int)Math.Round(previous / Math.PI);
        double whole = Math.Round(previous / Math.Tau);
        return Math.Abs(previous - whole * Math.Tau) > ResolvedPhase ? null : -(int)whole;
    }
}
