using QTFast.Equations.Geometry;
using QTFast.Kernels.Sketching;

namespace QTFast.Functions;

/// <summary>
/// Fits a quadrature rule to a matrix, by solving with A − z for a few probes alone. Panels are halved until these solutions
/// are smooth on each, which fits the rule to a spectrum that is not known, and runs into any eigenvalue that lies on the path.
/// </summary>
/// <remarks>
/// The matrix has no limit row, and <c>curve</c> holds samples of its symbol's. Each panel counts as an iteration.
/// </remarks>
internal sealed class AdaptiveQuadrature<T>(Engine engine, Qt<T> a, Complex[] curve, Mat<T> probes, IterationLog log)
    where T : unmanaged, INumberBase<T>
{
    private const double FactorWork = 20_000;

    private readonly double _norm = a.NormEstimate(engine);

    /// <summary>Is given each node of an accepted panel, with (A − z)⁻¹ times the probes.</summary>
    public Action<Node, Mat<T>>? Visit { get; init; }

    /// <summary>Adds panels for a rule of relative error <paramref name="aim"/> to <paramref name="accepted"/>.</summary>
    /// <returns>A point of the spectrum that lies on the path, to within rounding; null if there is none.</returns>
    public Complex? Follow(IEnumerable<Panel> path, double aim, List<Panel> accepted)
    {
        Complex? singular = null;
        double resolution = Panel.Resolution(aim);
        return Panel.Refine(path, panel => singular is not null || IsResolved(panel, resolution, out singular), accepted)
            ?? singular;
    }

    private bool IsResolved(Panel panel, double resolution, out Complex? singular)
    {
        using var scratch = Workspace.Open();
        Node[] nodes = panel.Nodes();
        var values = new Mat<T>[nodes.Length];
        var noise = new double[nodes.Length];
        double work = nodes.Length * (FactorWork + 4 * Work.Convolution * probes.Rows * (probes.Columns + a.Correction.Rank));
        Workspace[] memory = [.. nodes.Select(_ => engine.Shares(work) ? scratch.Fork() : scratch)];
        engine.Split(work, 0, nodes.Length, (e, start, count) =>
        {
            for (int j = start; j < start + count; j++)
                (values[j], noise[j]) = Solve(e, nodes[j].Point, memory[j]);
        });
        int bad = Array.IndexOf(noise, double.PositiveInfinity);
        singular = bad >= 0 ? nodes[bad].Point : null;
        if (singular is not null)
            return true;

        double tail = Panel.Tail<T>(values) / values.Max(value => value.FrobeniusNorm());
        log.RecordPartial(Math.Min(tail * tail, 1));
        if (!(tail <= resolution + Math.Min(noise.Max(), Tightening.Loosest)))
            return false;
        for (int j = 0; j < nodes.Length; j++)
            Visit?.Invoke(nodes[j], values[j]);
        return true;
    }

    /// <summary>(A − z)⁻¹ times the probes, and its relative rounding error, which is infinite in the spectrum.</summary>
    private (Mat<T>, double) Solve(Engine worker, Complex z, Workspace into)
    {
        worker.ThrowIfCancelled();
        using var scratch = Workspace.Open();
        var factored = Woodbury<T>.Factor(worker, a.Plus(Scalar.From<T>(-z), scratch), Scalar.Epsilon, scratch);
        if (factored.Failure is { Cause: Cause.Singular })
            return (default, double.PositiveInfinity);
        double condition = (1 + factored.Value.Growth) * (_norm + z.Magnitude) / SpectralSets.Distance(curve, z);
        return (into.Copy<T>(factored.Value.Solve(worker, probes, Scalar.Epsilon, scratch)), 8 * Scalar.Epsilon * condition);
    }
}
