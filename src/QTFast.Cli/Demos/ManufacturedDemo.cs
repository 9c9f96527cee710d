using System.CommandLine;
using QTFast.Cli.Commands;

namespace QTFast.Cli.Demos;

/// <summary>
/// The heat equation whose solution is u = (1 − e⁻ᵗ)(exp(−(x − y)²) + exp(−x − y)), with Δt = Δx and exact values on the edges.
/// The error is the largest over all the nodes of the quarter plane at t = 1.
/// </summary>
internal sealed class ManufacturedDemo : Demo
{
    private const int MostSteps = 100_000;

    /// <summary>Lets 0.3333333333 stand for 1/3.</summary>
    private const double StepTolerance = 1e-9;

    /// <summary>The numbers of time steps in the paper's table.</summary>
    private static readonly int[] s_table = [2, 4, 8, 16, 32];

    private readonly Option<string[]> _step = new("--step")
    {
        HelpName = "H",
        Description = "The step in space and time, like 0.125 or 1/8; it may be given several times [default: 1/2 to 1/32]",
    };

    public ManufacturedDemo(Terminal terminal)
        : base("manufactured", "The error of the heat solver against an exact solution", Operation.SylvesterMethods, terminal) =>
        Options.Insert(0, _step);

    protected override Outcome Compute(ParseResult parsed, Job job)
    {
        int[] counts = parsed.GetValue(_step) is [_, ..] given ? [.. given.Select(Steps).Distinct().Order()] : s_table;
        if (counts.Length > 1 && job.ResultFile is not null)
            throw new UsageException("-o takes one matrix, so it needs exactly one --step.");

        Run[] runs =
            job.Time(() => Array.ConvertAll(counts, steps => March(new(1.0 / steps, 1.0 / steps, job.Context), steps, job)));
        QtMatrix<double>[] differences = Array.ConvertAll(runs, run => run.X - Exact(run.Heat, 1));
        double[] errors = Array.ConvertAll(differences, difference => LargestEntry(difference, job.Cancellation));
        return new()
        {
            Evidence = Evidence.Together(Array.ConvertAll(runs, run => run.Evidence)),
            Save = MatrixView.Of(runs[^1].X).Save,
            AlwaysPrints = true,
            Print = writer =>
            {
                writer.WriteLine("The largest error at t = 1 against u = (1 − exp(−t)) (exp(−(x−y)²) + exp(−x−y)).");
                writer.WriteLine();
                writer.WriteTable([["dt = dx", "error", "order", "residual"], .. runs.Select(Row)]);
            },
            Facts = json => json.WriteObjects("table", runs.Zip(errors), row =>
            {
                json.WriteNumber("step", row.First.Heat.Dx);
                json.WriteFinite("error", row.Second);
            }),
            Picture = () => Picture([.. runs.Select(run => run.Heat.Dx).Zip(errors)], differences[^1], counts[^1]),
        };

        string[] Row(Run run, int k) =>
            Format.Cells($"1/{counts[k]}", $"{errors[k]:0.000000e0}", $"{Order(k):F2}", $"{run.Evidence.Residual:0.0e0}");

        double? Order(int k) => k == 0 ? null : Math.Log(errors[k - 1] / errors[k], (double)counts[k] / counts[k - 1]);
    }

    /// <summary>The number of steps of this length up to t = 1.</summary>
    private int Steps(string text)
    {
        double steps = 1 / Values.Real(text) ?? double.NaN;
        return steps is >= 1 and <= MostSteps && Math.Abs(steps - Math.Round(steps)) <= StepTolerance * steps
            ? (int)Math.Round(steps)
            : throw Values.Wrong(_step, Text.Of($"1/N for a whole N up to {MostSteps}, so that a step ends at t = 1"), text);
    }

    private static Run March(Heat heat, int steps, Job job)
    {
        List<Evidence> all = [];
        QtMatrix<double> x = QtMatrix.Zero<double>();
        foreach (Solution<double> level in heat.March(steps, t => Load(heat, t), job))
        {
            all.Add(Evidence.Of(level));
            x = level.X;
        }
        return new(heat, x, Evidence.Together(all));
    }

    /// <summary>Δt F, and what the values on the two edges add to the nodes beside them.</summary>
    private static QtMatrix<double> Load(Heat heat, double t)
    {
        double decay = Math.Exp(-t), growth = 1 - decay;
        QtMatrix<double> source = Field(heat, s => Heat.Gaussian(s) * (decay + 4 * growth * (1 - 2 * s * s)), 3 * decay - 2);
        double[] values = heat.Sample(s => growth * (Heat.Gaussian(s) + Math.Exp(-s)), 1, Heat.DecayLength);
        QtMatrix<double> edge = Outer([heat.Ratio], values, heat.Context);
        return heat.Dt * source + edge + edge.Transpose();
    }

    private static QtMatrix<double> Exact(Heat heat, double t) => (1 - Math.Exp(-t)) * Field(heat, Heat.Gaussian, 1);

    /// <summary>g(x − y) + weight · exp(−x − y), for an even g that falls like a Gaussian.</summary>
    private static QtMatrix<double> Field(Heat heat, Func<double, double> g, double weight)
    {
        double[] diagonals = heat.Sample(g, 0, Math.Sqrt(Heat.DecayLength) + 1);
        double[] w = heat.Sample(s => Math.Exp(-s), 1, Heat.DecayLength);
        double[] weighted = Array.ConvertAll(w, entry => weight * entry);
        return new(diagonals, diagonals, new(weighted, w.Length, 1), new(w, w.Length, 1), context: heat.Context);
    }

    private static Figure Picture((double Step, double Error)[] errors, QtMatrix<double> difference, int steps)
    {
        const int Side = 6;
        int nodes = Side * steps;
        (double finest, double least) = errors[^1];

        // A line of slope 1, a little below the errors so that both can be seen.
        var firstOrder =
            new Series("first order", [.. errors.Select(row => (row.Step, 0.8 * least * row.Step / finest))], Stroke.Predicted);
        return new(
            "The error against an exact solution at t = 1",
            new LinePanel("The largest error", new("error", errors), firstOrder)
            {
                LogX = true,
                XLabel = "Δt = Δx",
                YLabel = "error",
                Legend = ScottPlot.Alignment.UpperLeft,
            },
            new MapPanel(Text.Of($"The error on [0, {Side}]² for Δx = 1/{steps}"), nodes, nodes, (i, j) => difference[i, j])
            {
                XLabel = "node in y",
                YLabel = "node in x",
            });
    }

    private sealed record Run(Heat Heat, QtMatrix<double> X, Evidence Evidence);
}
