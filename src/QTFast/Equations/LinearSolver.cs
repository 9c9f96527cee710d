using QTFast.Algebra;
using QTFast.Equations.Geometry;
using QTFast.Factors;
using QTFast.Symbols;

namespace QTFast.Equations;

/// <summary>
/// The paper's solver for L(X) + C = 0. The symbol of X is a quotient of symbols; what L leaves of T(x) and C is a low-rank
/// right-hand side, for which the correction is solved. The residual of the result is then measured, and refined away if need be.
/// It lasts as long as its owner; on the heap, any thread may use it.
/// </summary>
internal sealed class LinearSolver<T> where T : unmanaged, INumberBase<T>
{
    private const int MostRefinements = 5;

    private readonly Strategy _strategy;
    private readonly Workspace _owner;
    private readonly Symbol<T> _multiplier;
    private readonly ICorrectionSolver<T>? _corrections;
    private readonly Lock _lock = new();
    private LinearSolver<T>? _lifted;

    /// <exception cref="NoUniqueSolutionException">L is singular.</exception>
    public LinearSolver(Engine engine, LinearForm<T> form, Strategy strategy, Workspace owner)
    {
        (Form, _strategy, _owner) = (form, strategy, owner);
        if (form.HasLimit)
        {
            Lifted(engine);
            return;
        }
        _corrections = form.Coupling.IsOneSided
            ? new OneSidedSolver<T>(engine, form, strategy, owner)
            : new TwoSidedSolver<T>(engine, form, strategy, owner);
        _multiplier = form.Multiplier(engine, owner).Scaled(-T.One, owner);
    }

    public LinearForm<T> Form { get; }

    /// <summary>An inner solver of A X + C = 0, for several C.</summary>
    /// <exception cref="NoUniqueSolutionException">A is singular.</exception>
    public static LinearSolver<T> LeftSided(Engine engine, in Qt<T> a, Workspace owner) =>
        new(engine, new(engine, Coupling.LeftSided, a, default), Strategy.Inner, owner);

    /// <summary>An inner solver of X B + C = 0, for several C.</summary>
    /// <exception cref="NoUniqueSolutionException">B is singular.</exception>
    public static LinearSolver<T> RightSided(Engine engine, in Qt<T> b, Workspace owner) =>
        new(engine, new(engine, Coupling.RightSided, default, b), Strategy.Inner, owner);

    /// <summary>A⁻¹ B, to about a relative residual of <paramref name="tolerance"/>, which is not measured.</summary>
    /// <exception cref="NoUniqueSolutionException">A is singular.</exception>
    public static Qt<T> Divide(Engine engine, in Qt<T> a, in Qt<T> b, double tolerance, Workspace into)
    {
        using var scratch = Workspace.Open();
        return LeftSided(engine, a, scratch).Approximate(engine, b.Scaled(-T.One, scratch), tolerance, 0, new IterationLog(1), into);
    }

    /// <summary>The best X that could be found, and its relative residual.</summary>
    public (Qt<T> X, double Residual) Solve(Engine engine, in Qt<T> c, double tolerance, IterationLog log, Workspace into)
    {
        double normC = c.NormEstimate(engine);
        Qt<T> x = Approximate(engine, c, tolerance, 0, log, into);
        (double residual, double scale) = Measure(x, c);
        for (int round = 1; round <= MostRefinements && residual > tolerance / 2 && residual < 0.5; round++)
        {
            if (log.IsExhausted)
                break;
            using var scratch = Workspace.Open();
            double aim = Math.Max(tolerance, Scalar.Epsilon) / Math.Pow(4, round);

            // The symbol is kept whole: what was trimmed off it would come back times the condition number.
            Qt<T> defect = Form.Defect(engine, x, c, aim * scale / 8, scratch) with
            {
                Symbol = Form.Multiplier(engine, scratch).Times(engine, x.Symbol, scratch).Plus(T.One, c.Symbol, scratch),
            };
            Qt<T> change = Approximate(engine, defect, aim, scale, log, scratch);
            Qt<T> refined = QtSum<T>.Combine(engine, T.One, x, T.One, change, aim * scale / 2 / Form.Norm, into);
            double before = residual;
            (double after, double newScale) = Measure(refined, c);
            if (after < before)
                (x, residual, scale) = (refined, after, newScale);
            if (!(after < before / 2) && (round > 1 || log.Trouble is not null))
                break;
        }
        return (x, residual);

        (double, double) Measure(in Qt<T> x, in Qt<T> c)
        {
            double scale = Form.Norm * x.NormEstimate(engine) + normC;
            return (Form.Residual(engine, x, c, scale, tolerance), scale);
        }
    }

    /// <summary>
    /// An X whose residual should be <paramref name="tolerance"/> times ‖L‖ ‖X‖ + ‖C‖, or times <paramref name="floor"/> if that
    /// is more. It is not measured.
    /// </summary>
    public Qt<T> Approximate(Engine engine, in Qt<T> c, double tolerance, double floor, IterationLog log, Workspace into)
    {
        using var scratch = Workspace.Open();
        tolerance = Math.Clamp(tolerance, floor > 0 ? 0 : Scalar.Epsilon, 1e-2);
        if (_corrections is null || c.HasLimit)
        {
            // The change of coordinates can cost a factor of 4.
            Qt<T> lifted = Lifted(engine).Approximate(engine, c.Lift(engine, scratch), tolerance / 2, floor, log, scratch);
            double size = Math.Max(lifted.NormEstimate(engine), floor / Form.Norm);
            return lifted.Lower(engine, tolerance / 16 * size, scratch).Copy(into);
        }

        double symbolFloor = Math.Max(floor, c.Symbol.Norm) / Form.Norm;
        Symbol<T> x = Interpolation<T>.Quotient(engine, c.Symbol, _multiplier, tolerance / 12, symbolFloor, into);
        var target = new Target(tolerance, Form.Norm, Math.Max(floor, Form.Norm * x.Norm + c.NormEstimate(engine)));
        LowRank<T> rest = Form.Defect(engine, new(x), c, target.Residual / 6, scratch).Correction;
        return new(x, _corrections.Solve(engine, rest, target, log, into));
    }

    private LinearSolver<T> Lifted(Engine engine)
    {
        lock (_lock)
            return _lifted ??= new(engine, Form.Lifted(engine, _owner), _strategy, _owner);
    }
}
