using QTFast.Equations;
using QTFast.Finite.Systems;

namespace QTFast.Finite;

/// <summary>Solves a two-sided finite equation by the cheapest route that works. It lasts as long as its owner.</summary>
internal sealed class FiniteSolver<T>(Engine engine, LinearForm<FiniteQt<T>, T> form, Strategy strategy, Workspace owner)
    : LinearSolver<FiniteQt<T>, T>(form.Convert<FiniteQt<T>, T>(a => Splitting<T>.Unwrapped(engine, a, owner)))
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The columns, or rows, up to which a constant term is taken as a few vectors.</summary>
    public const int Thin = 32;

    private long Order => Math.Max(Form.A.Rows, Form.B.Rows);

    public override Attempt<FiniteQt<T>> Solve(Engine engine, FiniteQt<T> c, double tolerance, IterationLog log, Workspace into)
    {
        if (Form.Norm == 0)
            return Failure.Singular("The equation has no unique solution: its operator is zero.");
        c = Splitting<T>.Unwrapped(engine, c, into);
        if (Math.Min(c.Rows, c.Columns) <= Thin && Order > FiniteQt<T>.SmallOrder)
            c = Splitting<T>.Flattened(engine, c, into);

        Limits limits = engine.Limits;
        double n = Order;
        bool banded = Order > FiniteQt<T>.SmallOrder && HasBand(Form.A) && HasBand(Form.B);
        bool dense = !banded || Order <= limits.MaxRank / 2;
        banded &= !dense || 4L * Math.Max(Form.A.Symbol.Length, Form.B.Symbol.Length) <= limits.MaxRank;
        bool circulant = banded && Order <= limits.MaxSupport;
        return Route.Cheapest<FiniteQt<T>>(
            log,
            new(banded, 1, ByViews),
            new(circulant, n * Math.Log2(n), () => By(ProjectionSolver<T>.Create(engine, Form, into))),
            new(dense, n * n * n, () => By(DenseSolver<T>.Create(engine, Form, into))));

        Attempt<FiniteQt<T>> ByViews() => By(ViewSolver<T>.Create(engine, Form, c, strategy, into))
            .Explained(failure => ViewSolver<T>.Restate(engine, Form, failure, circulant || dense));

        Attempt<FiniteQt<T>> By(Result<FiniteMethod<T>> method) =>
            method.Failure ?? Diagnosed(engine, method.Value.Solve(engine, c, tolerance, log, into), log);
    }

    /// <summary>Whether the matrix is small, or has a band that leaves room to wrap round or to decay.</summary>
    private static bool HasBand(in FiniteQt<T> a) => a.Rows <= FiniteQt<T>.SmallOrder || !a.IsCutOff;

    private static Attempt<FiniteQt<T>> Diagnosed(Engine engine, Attempt<FiniteQt<T>> x, IterationLog log)
    {
        bool cancels = x is { HasValue: true, Failure.Cause: Cause.Stagnation }
            && x.Residual * FiniteFactorization<T>.Singularity * x.Value.NormEstimate(engine) < x.Value.Symbol.Norm / 2;
        return cancels
            ? x.Explained(_ => log.Stop(Cause.Stagnation, "the result's Toeplitz part and correction cancel, which costs digits"))
            : x;
    }
}
