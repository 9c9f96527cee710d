using QTFast.Equations.Geometry;
using QTFast.Equations.Shifts;
using QTFast.Factors;

namespace QTFast.Equations;

/// <summary>
/// Factored ADI in residual form, for L X − X Rᵀ + W Tᵀ = 0. A step solves Z = (L − β)⁻¹ W and Y = (R − α)⁻¹ T, adds
/// (α − β) Z Yᵀ to X, and leaves the residual (W + (β − α) Z)(T + (α − β) Y)ᵀ.
/// </summary>
/// <param name="engine">The engine.</param>
/// <param name="pencil">The equation.</param>
/// <param name="sets">What is known of its spectra.</param>
/// <param name="target">The target.</param>
/// <param name="log">The count of iterations.</param>
internal sealed class Adi<T>(Engine engine, Pencil<T> pencil, Condenser sets, Target target, IterationLog log)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The residual is judged each time it should have fallen by this much, or has grown by as much.</summary>
    private const double Window = 1e-3;

    /// <summary>A solve that the correction amplifies by more is taken to have hit an eigenvalue that is not yet known.</summary>
    public double GrowthLimit { get; init; } = double.MaxValue;

    /// <summary>The least fall over a window for which the iteration is worth going on with.</summary>
    public double Patience { get; init; } = 0.9;

    public bool KeepsSolution { get; init; } = true;

    /// <summary>Is shown a residual that falls more slowly than planned. It returns true to stop, having learnt why.</summary>
    public Func<LowRank<T>, bool>? Learn { get; init; }

    public Attempt<T> Solve(in LowRank<T> c, ShiftPlan plan, Workspace into)
    {
        log.Method = "adi";
        using var x = new FactoredIterate<T>(engine, c, target, pencil.Gain, KeepsSolution);
        Shift[] cycle = [.. plan.Cycle];
        engine.Expect(cycle.Length, pencil.StepCost(c.Support, c.Rank));
        int passes = plan.Contraction < 1 ? (int)Math.Min(Math.Ceiling(Math.Log(Window) / Math.Log(plan.Contraction)), 200) : 16;
        int window = Math.Max(passes, 1) * cycle.Length, strikes = 0;
        double start = x.Size, mark = x.Size, expected = Math.Min(Math.Pow(plan.Contraction, Math.Max(passes, 1)), 1);

        for (int step = 0; !x.HasConverged && !log.IsExhausted; step++)
        {
            if (!TryStep(x, ref cycle[step % cycle.Length], firstUse: step < cycle.Length))
                break;
            log.Record(x.Size / target.Scale);
            bool soars = !(x.Size * Window * Window < start);
            if (x.HasConverged || (!soars && (step + 1) % window != 0))
                continue;
            double fall = x.Size / mark;
            if (fall > Math.Pow(expected, 0.4) / 2 && double.IsFinite(fall) && Learn?.Invoke(x.Residual) == true)
                return new(default, double.PositiveInfinity, Converged: false);
            strikes = fall < Math.Max(Patience, Math.Sqrt(expected)) ? 0 : strikes + 1;
            if (soars || strikes == 3)
            {
                log.Trouble = "its shifts do not make the residual fall";
                break;
            }
            mark = x.Size;
        }
        return x.Size <= start ? new(x.Solution(into), x.Size, x.HasConverged) : new(default, start, Converged: false);
    }

    private bool TryStep(FactoredIterate<T> x, ref Shift shift, bool firstUse)
    {
        using var scratch = Workspace.Open();
        // A term of the residual adds about this multiple of itself to X, and needs no more digits than reach the result.
        (Complex alpha, Complex beta) = shift;
        (double fromE, double fromF) = (SpectralSets.Distance(sets.E, beta), SpectralSets.Distance(sets.F, alpha));
        double reach = Scalar.Abs(alpha - beta) / (fromE * fromF), tightest = 1;
        Mat<double> tolerances = scratch.Matrix<double>(x.Residual.Rank, 1);
        for (int k = 0; k < tolerances.Rows; k++)
        {
            tolerances[k, 0] = double.MinNumber(target.Solution / (64 * reach * x.TermSizes[k, 0]), 1e-3);
            tightest = Math.Min(tightest, tolerances[k, 0]);
        }

        if (firstUse)
        {
            Complex apart = alpha == beta ? 0 : (alpha - beta) / Scalar.Abs(alpha - beta);
            Complex? left = null, right = null;
            engine.Both(
                pencil.Left.FactorCost(x.Residual.U.Rows) + pencil.Right.FactorCost(x.Residual.V.Rows),
                e => left = Usable(e, pencil.Left, beta, -apart * fromE, tightest),
                e => right = Usable(e, pencil.Right, alpha, apart * fromF, tightest));
            if (left is null || right is null)
            {
                log.Trouble = "one of its shifts lies in the spectrum of the matrix that it is to be solved with";
                return false;
            }
            (alpha, beta) = shift = new(right.Value, left.Value);
        }

        T step = Scalar.From<T>(alpha - beta);
        double work = pencil.StepCost(x.Residual.Support, x.Residual.Rank);
        x.Step(work, step, Half(pencil.Left, beta, -step), Half(pencil.Right, alpha, step));
        return true;

        FactoredIterate<T>.HalfStep Half(Side<T> side, Complex pole, T weight) => (e, w, kept, next) =>
        {
            Mat<T> z = side.Solve(e, pole, w, tolerances.Vector, kept);
            return (z, MatOps.Combine(T.One, w, weight, z, next));
        };
    }

    /// <summary>The pole, or one beside it if it has hit an eigenvalue; null if that cannot be solved with either.</summary>
    private Complex? Usable(Engine worker, Side<T> side, Complex pole, Complex away, double tolerance) =>
        side.Growth(worker, pole, tolerance) <= GrowthLimit ? pole
        : double.IsFinite(side.Growth(worker, pole + 1e-3 * away, tolerance)) ? pole + 1e-3 * away
        : null;
}
