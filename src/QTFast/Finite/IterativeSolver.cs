using QTFast.Equations;
using QTFast.Equations.Geometry;

namespace QTFast.Finite;

/// <summary>
/// Solves a two-sided finite equation as the paper does an infinite one: the symbol by a quotient, here of circulants, and what
/// that leaves by factored ADI or Galerkin, with shifts for the finite spectra.
/// </summary>
internal sealed class IterativeSolver<T>(LinearForm<FiniteQt<T>, T> form, ICorrectionSolver<T> corrections, int mostColumns)
    : FiniteMethod<T>(form) where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// Curves that run side by side take pairs of arcs to separate in proportion to the rank that X will have. At this many pairs
    /// for each column allowed, X would have too many.
    /// </summary>
    private const long PairsPerColumn = 32;

    /// <summary>Curves that sketch the two spectra. Unless they are proved apart, X is likely to have a high rank.</summary>
    public static Separation Curves(Engine engine, LinearForm<FiniteQt<T>, T> form, int mostColumns)
    {
        using var scratch = Workspace.Open();
        Symbol<T> ofA = Smoothed(form.A, scratch), ofB = Smoothed(form.B, scratch);
        return Separation.Of(engine, form.Coupling, ofA, ofB, form.Norm, PairsPerColumn * mostColumns);
    }

    public static Result<FiniteMethod<T>> Create(
        Engine engine, LinearForm<FiniteQt<T>, T> form, Separation curves, Strategy strategy, Workspace owner)
    {
        SidePair<T> sides =
            new(form.Coupling, Side(form.A, form.NormA), Side(form.B.Transposed(owner), form.NormB), form.Exponents);
        Result<ICorrectionSolver<T>> solver =
            TwoSidedSolver<T>.Create(engine, sides, curves, strategy with { BoundsError = true }, owner);
        return solver.Failure is null ? new IterativeSolver<T>(form, solver.Value, strategy.MostColumns) : solver.Failure;

        FiniteSide<T> Side(in FiniteQt<T> a, double norm) => new(engine, a, norm, owner.Fork(), strategy.IsPrepared);
    }

    /// <summary>
    /// The residual is held against C alone. Beside ‖L‖ ‖X‖, which is larger by up to the condition number, it would leave X with
    /// that many fewer digits than dense algebra gives.
    /// </summary>
    protected override Attempt<FiniteQt<T>> Compute(
        Engine engine, FiniteQt<T> c, double tolerance, double floor, IterationLog log, Workspace into)
    {
        using var scratch = Workspace.Open();
        var split = CirculantQuotient<T>.Split(engine, Form, c, tolerance, floor, scratch);
        if (split.Failure is not null)
            return split.Failure;
        (FiniteQt<T> x, FiniteQt<T> rest) = split.Value;
        LowRank<T> joined = rest.Corners(engine.Limits, scratch).Joined(scratch);
        if (joined.Rank > mostColumns)
            return new Failure(Cause.Breakdown, Text.Of($"C leaves a correction of rank {joined.Rank}, too high to iterate on."));
        var target = new Target(tolerance, Form.Norm, Math.Max(floor, c.NormEstimate(engine)), eases: false);
        return corrections.Solve(engine, joined, target, log, into)
            .Select(correction => x with { Symbol = x.Symbol.Copy(into), Top = correction });
    }

    /// <summary>
    /// A symbol whose curve stands for the spectrum of the Toeplitz part. Its values are the Rayleigh quotients of waves under a
    /// sine window (the Fejér–Korovkin means), so it stays clear of a zero of a by as much as the finite matrix does: for the
    /// Laplacian its ends are the extreme eigenvalues. The window is twice as long as the matrix, which leaves a margin of four
    /// at such a zero.
    /// </summary>
    private static Symbol<T> Smoothed(in FiniteQt<T> a, Workspace into)
    {
        Symbol<T> smoothed = a.Clipped.Symbol.Copy(into);
        Span<T> coefficients = smoothed.Coefficients;
        double length = 2.0 * a.Rows + 1, cotangent = 1 / double.TanPi(1 / length);
        for (int i = 0; i < coefficients.Length; i++)
        {
            int k = Math.Abs(i - smoothed.Lower);
            (double sin, double cos) = double.SinCosPi(k / length);
            coefficients[i] = Scalar.Scale(coefficients[i], ((length - k) * cos + sin * cotangent) / length);
        }
        return smoothed;
    }
}
