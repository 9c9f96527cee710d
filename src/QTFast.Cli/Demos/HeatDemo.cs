using System.CommandLine;
using QTFast.Cli.Commands;

namespace QTFast.Cli.Demos;

/// <summary>The paper's heat equation on the quarter plane, with its pictures at four times on [0, 2]² and [0, 20]².</summary>
internal sealed class HeatDemo : Demo
{
    private const int PaperSteps = 20, MostSteps = 1_000_000, Snapshots = 4;

    private readonly Option<string>
        _dx = Values.Option("--dx", "H", "The step in space [default: 0.05]"),
        _dt = Values.Option("--dt", "T", "The step in time [default: 0.01]"),
        _steps = Values.Option("--steps", "K", "The number of time steps [default: 20]");

    public HeatDemo(Terminal terminal)
        : base("heat", "The heat equation on the whole quarter plane", Operation.SylvesterMethods, terminal)
    {
        Options.Insert(0, _dx);
        Options.Insert(1, _dt);
        Options.Insert(2, _steps);
    }

    protected override Outcome Compute(ParseResult parsed, Job job)
    {
        var heat = new Heat(parsed.Positive(_dx) ?? Heat.PaperDx, parsed.Positive(_dt) ?? Heat.PaperDt, job.Context);
        int steps = parsed.Count(_steps, MostSteps) ?? PaperSteps;
        if (!double.IsFinite(4 * heat.Ratio))
            throw new UsageException("--dt divided by the square of --dx is too large for double precision.");

        (List<Snapshot> snapshots, Evidence evidence) = job.Time(() => March(heat, steps, job));
        double[] peaks = [.. snapshots.Select(snapshot => Peak(snapshot.Level.X))];
        MatrixView last = MatrixView.Of(snapshots[^1].Level.X);
        return new()
        {
            Evidence = evidence,
            Save = last.Save,
            AlwaysPrints = true,
            Print = writer =>
            {
                writer.WriteLine("The heat equation on the quarter plane x, y > 0, with source exp(−(x−y)²)/10 + exp(−(x+y)²).");
                writer.WriteLine(
                    Text.Of($"Implicit Euler with dx = {heat.Dx} and dt = {heat.Dt}: a Sylvester equation each step."));
                writer.WriteLine();
                writer.WriteTable(
                    [["step", "t", "largest entry", "band", "corner", "rank", "residual"], .. snapshots.Zip(peaks, Row)]);
            },
            Facts = json => json.WriteFinite("largest", peaks[^1]),
            Picture = () => Picture(heat, snapshots, peaks.Max()),
        };
    }

    private static (List<Snapshot>, Evidence) March(Heat heat, int steps, Job job)
    {
        QtMatrix<double> load = heat.Dt * heat.Source();
        List<Snapshot> snapshots = [];
        List<Evidence> all = [];
        foreach (Solution<double> level in heat.March(steps, _ => load, job))
        {
            all.Add(Evidence.Of(level));

            // A snapshot at the end of each quarter of the run.
            if (all.Count * Snapshots / steps > (all.Count - 1) * Snapshots / steps)
                snapshots.Add(new(all.Count, all.Count * heat.Dt, level));
        }
        return (snapshots, Evidence.Together(all));
    }

    /// <summary>The largest entry. It lies on or next to the diagonal, since the source decays away from x = y.</summary>
    private static double Peak(QtMatrix<double> x) => Enumerable.Range(0, x.U.Rows + 1).Max(i => Math.Max(x[i, i], x[i, i + 1]));

    private static string[] Row(Snapshot snapshot, double peak)
    {
        QtMatrix<double> x = snapshot.Level.X;
        return Format.Cells(
            $"{snapshot.Step}", $"{snapshot.Time:g6}", $"{peak:F10}", $"±{x.UpperBandwidth}",
            $"{x.U.Rows}×{x.V.Rows}", $"{x.Rank}", $"{snapshot.Level.Residual:0.0e0}");
    }

    private static Figure Picture(Heat heat, List<Snapshot> snapshots, double top)
    {
        return new("The heat equation on the quarter plane", [.. Surfaces(2, facets: 40), .. Surfaces(20, facets: 80)])
        {
            Rows = 2,
            PanelSize = (snapshots.Count == 1 ? 440 : 340, 320),
        };

        IEnumerable<Panel> Surfaces(double side, int facets) =>
            from snapshot in snapshots
            let title = Text.Of($"t = {snapshot.Time:g6} on [0, {side}]²")
            select new SurfacePanel(title, side, top, (x, y) => heat.Interpolate(snapshot.Level.X, x, y)) { Facets = facets };
    }

    private sealed record Snapshot(int Step, double Time, Solution<double> Level);
}
