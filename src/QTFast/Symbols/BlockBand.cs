namespace QTFast.Symbols;

/// <summary>
/// The Wiener–Hopf factors of a short block band, regrouped until it is block tridiagonal: a = (K + Up z)(I − G/z), where G is
/// the minimal solution of Down + Local G + Up G² = 0, and K = Local + Up G.
/// </summary>
internal static class BlockBand<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The highest order of the regrouped blocks. The work is cubic in it.</summary>
    public const int LargestOrder = 600;

    /// <summary>The degree up to which regrouping costs less than a series does.</summary>
    public const int ShortDegree = 6;

    /// <summary>
    /// Cyclic reduction needs more steps only if a zero is very near the circle. An ordered Schur form is then used.
    /// </summary>
    private const int MostSteps = 24;

    /// <summary>The order of the regrouped blocks.</summary>
    public static long Order(in Symbol<T> a) => (long)a.Height * Math.Max(a.Degree, 1);

    /// <summary>Whether this costs less than the series of a⁻¹, however short that is. From block-solve in perf.</summary>
    public static bool IsShort(in Symbol<T> a) => Order(a) <= 32 || (a.Degree <= ShortDegree && Order(a) <= LargestOrder);

    /// <summary>
    /// G, unless the determinant shows that T(a) has no inverse. Partial indices other than zero give a breakdown.
    /// </summary>
    public static Result<Mat<T>> Solvent(Engine engine, in Symbol<T> a, double tolerance, Workspace into)
    {
        using var scratch = Workspace.Open();
        (Mat<T> down, Mat<T> local, Mat<T> up) = a.Tridiagonal(scratch);
        if (ByReduction(engine, down, local, up, into) is { } reduced && Misfit(engine, down, local, up, reduced) <= tolerance)
            return reduced;
        Result<DeflatingSubspace> decaying = Decaying(engine, a, scratch);
        if (decaying.Failure is not null)
            return decaying.Failure;
        return decaying.Value.Solvent(engine, scratch) is { } g
            ? g.Convert<Complex, T>(into)
            : new Failure(Cause.Breakdown, "The symbol has no Wiener–Hopf factors: its partial indices are not all zero.");
    }

    /// <summary>
    /// The decaying solutions of the rows far from the corner, unless the determinant has a zero, or winds and may not.
    /// </summary>
    public static Result<DeflatingSubspace> Decaying(Engine engine, in Symbol<T> a, Workspace into, bool mayWind = false)
    {
        // Rounding moves a root of multiplicity 4 about this far off the circle.
        const double Near = 1e-3;
        using var scratch = Workspace.Open();
        (Mat<Complex> down, Mat<Complex> local, Mat<Complex> up) = a.ToComplex(scratch).Tridiagonal(scratch);

        // If the determinant is identically zero, rounding errors would give it spurious roots, so test that first.
        if (BlockZeros<T>.CheckAt(engine, a, 1) is { } singular)
            return singular;
        if (DeflatingSubspace.Of(engine, down, local, up, into, inside: mayWind) is not { } subspace)
            return Failure.Singular("The matrix is not invertible: the determinant of its symbol has a zero or winds round 0.");
        int group = Math.Max(a.Degree, 1);
        foreach (Complex root in subspace.Roots.Where(root => Cepstrum<T>.Distance(root) < Near).OrderBy(Cepstrum<T>.Distance))
        {
            // A root of the regrouped symbol is a power of one of the symbol's own.
            for (int k = 0; k < group; k++)
            {
                Complex z = Complex.FromPolarCoordinates(1, (root.Phase + Math.Tau * k) / group);
                if (BlockZeros<T>.CheckAt(engine, a, z) is { } zero)
                    return zero;
            }
        }
        int winding = subspace.Roots.Count(root => root.Magnitude < 1) - local.Rows;
        return winding == 0 || mayWind ? subspace : BlockZeros<T>.Winds(winding);
    }

    /// <summary>A number of rows over which the powers of G fall several times over; infinite if they do not.</summary>
    public static double DecayLength(Engine engine, Mat<T> g)
    {
        const double SmallNorm = 1.0 / 16;
        using var powers = new DoubleBuffer();
        for (double rows = g.Rows; rows < int.MaxValue; rows *= 2)
        {
            if (g.OneNorm() <= SmallNorm)
                return rows;
            g = engine.Product(g, g, powers.Next());
        }
        return double.PositiveInfinity;
    }

    /// <summary>
    /// Cyclic reduction; null if it breaks down. It ends with a diagonally dominant system, which shows that n roots are inside
    /// the circle and n outside.
    /// </summary>
    private static Mat<T>? ByReduction(Engine engine, Mat<T> down, Mat<T> local, Mat<T> up, Workspace into)
    {
        const double Dominant = 0.25;
        using var scratch = Workspace.Open();
        var reduction = new DenseReduction<T>(engine, down, local, up, scratch);
        for (int step = 0; step < MostSteps && reduction.Step() is var (below, above); step++)
        {
            if (Math.Max(below, above) < Dominant && below * above < Math.Sqrt(Scalar.Epsilon))
                return reduction.Solvent(into);
        }
        return null;
    }

    /// <summary>The relative residual of G, less what rounding accounts for.</summary>
    private static double Misfit(Engine engine, Mat<T> down, Mat<T> local, Mat<T> up, Mat<T> g)
    {
        const double RoundingErrors = 16;
        using var scratch = Workspace.Open();
        Mat<T> k = scratch.Copy<T>(local);
        Mat<T> residual = scratch.Copy<T>(down);
        engine.AddProduct(T.One, up, g, k);
        engine.AddProduct(T.One, k, g, residual);
        return residual.OneNorm() / (down.OneNorm() + local.OneNorm() + up.OneNorm()) - RoundingErrors * Scalar.Epsilon;
    }
}
