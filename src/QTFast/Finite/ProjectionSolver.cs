using QTFast.Equations;
using QTFast.Finite.Systems;

namespace QTFast.Finite;

/// <summary>Solves a two-sided equation in banded finite matrices: the symbol by circulants, and the rest by Galerkin.</summary>
internal sealed class ProjectionSolver<T> : FiniteMethod<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// Under a drift the residual rests until the spaces reach from end to end, which is worth waiting for if X exists.
    /// </summary>
    private const int Patience = 400;

    private readonly Func<Engine, LowRank<T>, Target, GalerkinRun, Workspace, Attempt<LowRank<T>>> _project;

    private ProjectionSolver(
        LinearForm<FiniteQt<T>, T> form, Func<Engine, LowRank<T>, Target, GalerkinRun, Workspace, Attempt<LowRank<T>>> project)
        : base(form) => _project = project;

    /// <summary>
    /// The solver, if it shows the solution to be unique. Real matrices whose bands are not symmetric need complex poles.
    /// </summary>
    public static Result<FiniteMethod<T>> Create(Engine engine, LinearForm<FiniteQt<T>, T> form, Workspace owner) =>
        Scalar.IsComplex<T>() || (form.A.HasSymmetricBand && form.B.HasSymmetricBand)
            ? Over(engine, form, form, owner)
            : Over(engine, form, form.Convert<FiniteQt<Complex>, Complex>(a => a.ToComplex(owner)), owner);

    protected override Attempt<FiniteQt<T>> Compute(
        Engine engine, FiniteQt<T> c, double tolerance, double floor, IterationLog log, Workspace into)
    {
        using var scratch = Workspace.Open();
        log.Method = "galerkin";
        var split = CirculantQuotient<T>.Split(engine, Form, c, tolerance, floor, scratch);
        if (split.Failure is not null)
            return split.Failure;
        (FiniteQt<T> x, FiniteQt<T> rest, double scale) = split.Value;
        LowRank<T> joined = rest.Corners(engine.Limits, scratch).Joined(scratch);
        return _project(engine, joined, new(tolerance, Form.Norm, scale), new(log, Patience), scratch)
            .Select(correction => (x with { Top = correction }).Copy(into));
    }

    private static Result<FiniteMethod<T>> Over<TField>(
        Engine engine, LinearForm<FiniteQt<T>, T> form, LinearForm<FiniteQt<TField>, TField> working, Workspace owner)
        where TField : unmanaged, INumberBase<TField>
    {
        Result<Pencil<TField>> made = FinitePencil<TField>.Of(engine, working, dense: false, owner);
        if (made.Failure is not null)
            return made.Failure;
        Pencil<TField> pencil = made.Value;
        (Complex[] left, Complex[] right) = Thinned(Poles(pencil.Left), Poles(pencil.Right));
        var solver = new ProjectionSolver<T>(form, Project);
        return new(solver, solver.CheckUnique(engine));

        Complex[] Poles(Side<TField> side) =>
            [.. side.Map.Image(((FiniteSide<TField>)side).Spectrum(engine)).Select(z => Scalar.IsComplex<TField>() ? z : z.Real)];

        Attempt<LowRank<T>> Project(Engine worker, LowRank<T> c, Target target, GalerkinRun run, Workspace into)
        {
            if (c.Rank == 0)
                return new(default, 0);
            using var galerkin = new Galerkin<TField>(worker, pencil, target, new(right, []), new(left, []));
            using var monitor = new GalerkinMonitor<TField>(worker, target, run.Log) { Patience = run.Patience };
            var attempt = galerkin.Solve(pencil.RightHandSide(worker, c.Convert<TField>(into), into), monitor, into);
            double budget = ErrorBudget.Equation.Finishing * target.Solution;
            return attempt.Select(x => x is LowRank<T> same ? same : Compression<T>.RealPart(worker, x, budget, into));
        }
    }

    /// <summary>
    /// Solves for a random C, which a singular L cannot reach, though it may reach the caller's. Its share in any one direction
    /// is about the size of an entry, so the residual must fall below that.
    /// </summary>
    private Failure? CheckUnique(Engine engine)
    {
        const double Share = 1e-2;
        using var scratch = Workspace.Open();
        LowRank<T> c = LowRank<T>.Random((int)Form.A.Rows, (int)Form.B.Rows, scratch);
        IterationLog log = engine.NewLog();
        log.Method = "galerkin";
        Attempt<LowRank<T>> x = _project(engine, c, new(Share, Form.Norm, 1, eases: false), new(log, Patience / 10), scratch);
        if (!(Form.Norm * Orthogonal<T>.Norm(engine, x.Value) < FiniteFactorization<T>.Singularity))
            return Singular;
        return x.Failure is null ? null : new(
            Cause.Stagnation,
            $"The equation is singular, or too near that to tell. For a generic right-hand side: {x.Failure.Message}");
    }

    /// <summary>Of two curves, points whose spacing follows their distance from where the two come closest.</summary>
    private static (Complex[], Complex[]) Thinned(Complex[] left, Complex[] right)
    {
        const double Spacing = 0.05, Sweeps = 4;
        Complex s = left[0], t = right[0];
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            s = Nearest(left, t);
            t = Nearest(right, s);
        }
        return (Thin(left, s, t), Thin(right, t, s));

        static Complex Nearest(Complex[] points, Complex to) => points.MinBy(z => Scalar.AbsSquared(z - to));

        static Complex[] Thin(Complex[] points, Complex own, Complex other)
        {
            List<Complex> kept = [own];
            foreach (Complex z in points)
            {
                if (Complex.IsFinite(z) && (z - kept[^1]).Magnitude > Spacing * (z - other).Magnitude)
                    kept.Add(z);
            }
            return [.. kept];
        }
    }

    private readonly record struct GalerkinRun(IterationLog Log, int Patience);
}
