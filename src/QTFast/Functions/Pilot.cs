using QTFast.Algebra;
using QTFast.Equations;
using QTFast.Equations.Geometry;
using QTFast.Kernels.Sketching;

namespace QTFast.Functions;

/// <summary>
/// Goes along a path ahead of a quadrature, solving with A − z for a few probes alone. Panels are halved until these solutions
/// are smooth on each, which fits the rule to a spectrum that is not known, and runs into any eigenvalue that lies on the path.
/// </summary>
/// <param name="engine">The engine.</param>
/// <param name="a">A matrix without a limit row.</param>
/// <param name="curve">Samples of its symbol's curve.</param>
/// <param name="probes">Vectors that are in general position.</param>
/// <param name="log">Counts each panel as an iteration.</param>
internal sealed class Pilot<T>(Engine engine, Qt<T> a, Complex[] curve, Mat<T> probes, IterationLog log)
    where T : unmanaged, INumberBase<T>
{
    private readonly double _norm = a.NormEstimate(engine);

    /// <summary>Is given each node of an accepted panel, with (A − z)⁻¹ times the probes.</summary>
    public Action<Node, Mat<T>>? Visit { get; init; }

    /// <summary>A random vector that covers the columns of the correction, where no left eigenvector can vanish.</summary>
    public static Mat<T> ProbeFor(in Qt<T> a, Workspace into)
    {
        Mat<T> probe = into.Matrix<T>(Math.Max(a.RowReach, a.ColumnReach) + 4, 1);
        Weights<T>.Fill(probe, seed: 4);
        return probe;
    }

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
        double work = nodes.Length * (20_000 + 16.0 * probes.Rows * (probes.Columns + a.Correction.Rank));
        Workspace[] memory = [.. nodes.Select(_ => engine.Shares(work) ? scratch.Fork() : scratch)];
        engine.Split(work, 0, nodes.Length, (e, start, count) =>
        {
            for (int j = start; j < start + count; j++)
                (values[j], noise[j]) = Solve(e, nodes[j].Point, memory[j]);
        });
        singular = Array.IndexOf(noise, double.PositiveInfinity) is >= 0 and var bad ? nodes[bad].Point : null;
        if (singular is not null)
            return true;

        double tail = Panel.Tail<T>(values) / values.Max(value => value.FrobeniusNorm());
        log.Step(Math.Min(tail * tail, 1));
        if (!(tail <= resolution + Math.Min(noise.Max(), 1e-3)))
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
        try
        {
            var factored = new Woodbury<T>(worker, a.Plus(Scalar.From<T>(-z), scratch), Scalar.Epsilon, scratch);
            double condition = (1 + factored.Growth) * (_norm + z.Magnitude) / SpectralSets.Distance(curve, z);
            return (into.Copy<T>(factored.Solve(worker, probes, Scalar.Epsilon, scratch)), 8 * Scalar.Epsilon * condition);
        }
        catch (NoUniqueSolutionException)
        {
            return (default, double.PositiveInfinity);
        }
    }
}
