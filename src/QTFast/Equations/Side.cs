using QTFast.Algebra;
using QTFast.Equations.Geometry;
using QTFast.Symbols;

namespace QTFast.Equations;

/// <summary>
/// One side of an equation: the operator μ(S), for a QT matrix S and a Möbius map μ. Its resolvents are Möbius maps of S too, so
/// everything comes down to products with S and solves with S − s, whose factorisations are kept. The Cayley transform of a
/// Stein equation is thus never formed.
/// </summary>
/// <param name="engine">The engine.</param>
/// <param name="matrix">S, without a limit row.</param>
/// <param name="norm">The size of S.</param>
/// <param name="owner">What the factorisations last as long as. On the heap, any thread may use the side.</param>
internal sealed class Side<T>(Engine engine, in Qt<T> matrix, double norm, Workspace owner) : ISide<T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The entries of all kept factorisations, past which new ones serve a single solve.</summary>
    private const long CacheEntries = 1 << 24;

    private readonly Dictionary<Complex, Woodbury<T>> _factored = [];
    private readonly PlannedQt<T> _planned = new(engine, matrix, owner);
    private readonly Lock _lock = new();
    private long _entries;

    public ref readonly PlannedQt<T> Planned => ref _planned;

    public ref readonly Qt<T> Matrix => ref Planned.Matrix;

    public double Norm => norm;

    public Mobius Map { get; set; } = Mobius.Scaling(1);

    /// <summary>About how many nanoseconds a solve takes for each entry of a block.</summary>
    public double CostPerEntry =>
        ToeplitzSolver<T>.CostPerEntry(Matrix.Symbol) + 0.1 * Scalar.Parts<T>() * Matrix.Correction.Rank;

    /// <summary>About how many nanoseconds a factorisation takes, where solutions have so many rows.</summary>
    public double FactorCost(int rows) =>
        ToeplitzSolver<T>.FactorCost(Matrix.Symbol, rows)
        + (Matrix.Correction.Rank == 0 ? 0 : 1000 + CostPerEntry * rows * Matrix.Correction.Rank);

    /// <summary>How much the correction amplifies a solve with μ(S) − shift; infinite if that has no inverse.</summary>
    public double Growth(Engine engine, Complex shift, double tolerance) => Growth(engine, Map.Resolvent(shift), tolerance);

    /// <summary>The same for any Möbius map of S.</summary>
    public double Growth(Engine engine, Mobius function, double tolerance)
    {
        using var scratch = Workspace.Open();
        try
        {
            return IsPolynomial(function) ? 0 : Factor(engine, -function.D / function.C, tolerance, scratch).Growth;
        }
        catch (Exception exception) when (exception is NoUniqueSolutionException or LimitExceededException)
        {
            return double.PositiveInfinity;
        }
    }

    /// <summary>(μ(S) − shift)⁻¹ X.</summary>
    public Mat<T> Solve(Engine engine, Complex shift, Mat<T> x, ReadOnlySpan<double> tolerances, Workspace into) =>
        Apply(engine, Map.Resolvent(shift), x, tolerances, into);

    /// <summary>A Möbius map of S times X, as accurately as rounding allows.</summary>
    public Mat<T> Apply(Engine engine, Mobius function, Mat<T> x, Workspace into) =>
        Apply(engine, function, x, Woodbury<T>.Uniform(Scalar.Epsilon, x.Columns, into), into);

    /// <summary>(a S + b)(c S + d)⁻¹ X, each column to its own relative tolerance.</summary>
    private Mat<T> Apply(Engine engine, Mobius function, Mat<T> x, ReadOnlySpan<double> tolerances, Workspace into)
    {
        (Complex a, Complex b, Complex c, Complex d) = function;
        using var scratch = Workspace.Open();
        if (IsPolynomial(function))
            return Linear(a / d, b / d, x);
        Complex pole = -d / c;
        double tolerance = 1;
        foreach (double each in tolerances)
            tolerance = Math.Min(tolerance, each);
        Woodbury<T> factored = Factor(engine, pole, tolerance, scratch);
        if (a == 0 && b == c)
            return factored.Solve(engine, x, tolerances, into);

        // Partial fractions save a product, but cancel when the pole is far away.
        Mat<T> y = factored.Solve(engine, x, tolerances, scratch);
        return a == 0 || pole.Magnitude > 8 * norm
            ? Linear(a / c, b / c, y)
            : MatOps.Combine(Scalar.From<T>(a / c), x, Scalar.From<T>((b + a * pole) / c), y, into);

        Mat<T> Linear(Complex slope, Complex constant, Mat<T> z)
        {
            Mat<T> product = slope == 0 ? default : Planned.Times(engine, z, scratch);
            return MatOps.Combine(Scalar.From<T>(slope), product, Scalar.From<T>(constant), z, into);
        }
    }

    private bool IsPolynomial(Mobius function) => function.C.Magnitude * norm <= Scalar.Epsilon / 4 * function.D.Magnitude;

    private Woodbury<T> Factor(Engine engine, Complex pole, double tolerance, Workspace overflow)
    {
        // What is shared must not depend on who asked first.
        tolerance = owner == Workspace.Heap ? Scalar.Epsilon : Math.Clamp(tolerance, Scalar.Epsilon, 1e-6);
        lock (_lock)
        {
            if (_factored.TryGetValue(pole, out Woodbury<T>? known) && known.Tolerance <= 8 * tolerance)
                return known;
            Workspace place = _entries < CacheEntries ? owner : overflow;
            Symbol<T> symbol = Matrix.Symbol.Plus(Scalar.From<T>(-pole), place);
            if (symbol.Degree > ToeplitzSolver<T>.ShortBand)
                symbol = symbol.Trimmed(tolerance / 4 * symbol.Norm);
            var factored = new Woodbury<T>(engine, Matrix with { Symbol = symbol }, tolerance, place);
            if (place == owner)
            {
                _factored[pole] = factored;
                _entries += factored.Entries;
            }
            return factored;
        }
    }
}
