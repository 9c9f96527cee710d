using QTFast.Equations.Geometry;
using QTFast.Factors;

namespace QTFast.Equations;

/// <summary>The iteration X ← −C − M X N for a Stein equation, in residual form. It converges at the rate ρ(M) ρ(N).</summary>
internal static class FixedPoint<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The steps over which the residual must fall, once a transient has had the same time to pass.</summary>
    private const int Window = 200;

    public static Attempt<T> Solve(
        Engine engine, Pencil<T> pencil, SpectralSets sets, in LowRank<T> c, Target target, IterationLog log, Workspace into)
    {
        log.Method = "fixed-point";
        Coupling f = pencil.Coupling;
        double rate = f.Product / f.Constant * SpectralSets.Radius(sets.Left) * SpectralSets.Radius(sets.Right);
        using var x = new FactoredIterate<T>(engine, c, target, gain: 1, keepsSolution: true);
        double start = x.Size, mark = double.PositiveInfinity, balance = Cayley.Balance(f, pencil.Left.Norm, pencil.Right.Norm);
        FactoredIterate<T>.HalfStep left = Half(pencil.Left, -1 / balance);
        FactoredIterate<T>.HalfStep right = Half(pencil.Right, balance * f.Product / f.Constant);

        for (int step = 1; !x.HasConverged && !log.IsExhausted; step++)
        {
            if (rate >= 1 || !(x.Size < 1e8 * start) || (step % Window == 0 && x.Size >= mark))
            {
                log.Trouble = "it needs ρ(M) ρ(N) < 1"
                    + (rate >= 1 ? Text.Of($", and that is at least {rate:G4} here") : ", and its residual grows");
                break;
            }
            mark = step % Window == 0 ? x.Size : mark;
            x.Step(pencil.StepCost(x.Residual.Support, x.Residual.Rank) / 2, Scalar.From<T>(-1 / f.Constant), left, right);
            log.Record(x.Size / target.Scale);
        }
        return x.Size <= start ? new(x.Solution(into), x.Size, x.HasConverged) : new(default, start, Converged: false);
    }

    private static FactoredIterate<T>.HalfStep Half(Side<T> side, double weight) =>
        (engine, w, kept, next) => (kept.Copy<T>(w), side.Apply(engine, Mobius.Scaling(weight), w, next));
}
