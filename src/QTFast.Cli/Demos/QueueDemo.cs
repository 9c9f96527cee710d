using System.CommandLine;
using QTFast.Cli.Commands;
using QTFast.Queues;

namespace QTFast.Cli.Demos;

/// <summary>The stationary law of two unbounded queues, from the matrix equation alone, against Jackson's product form.</summary>
internal sealed class QueueDemo : Demo
{
    private const double UnitRoundoff = 1e-16;

    private readonly Option<string> _model =
        Values.Option("--model", "N", "One of Motyer and Taylor's networks, 1 to 10 [default: all]");

    public QueueDemo(Terminal terminal)
        : base("queue", "The stationary law of two queues, against its product form", Operation.QuadraticMethods, terminal) =>
        Options.Insert(0, _model);

    protected override Outcome Compute(ParseResult parsed, Job job)
    {
        Network[] networks = parsed.Count(_model, Network.Models.Length) is int model
            ? [Network.Models[model - 1]]
            : Network.Models;
        if (networks.Length > 1 && job.ResultFile is not null)
            throw new UsageException("-o takes one matrix, so it needs a --model.");

        StationaryDistribution[] laws = job.Time(() => Array.ConvertAll(networks, network =>
        {
            job.Begin("model", network.Model, Network.Models.Length);
            return StationaryDistribution.Of(network.Walk, job.Options, job.Cancellation);
        }));
        Run[] runs = [.. networks.Zip(laws, (network, law) => new Run(network, law, Error(network, law, job)))];
        Run shown = Array.Find(runs, run => run.Network == Network.Paper) ?? runs[0];
        return new()
        {
            Evidence = Evidence.Together([.. laws.Select(law => Evidence.Of(law.Solution))]),
            Save = MatrixView.Of(shown.Law.Solution.X).Save,
            AlwaysPrints = true,
            Print = writer =>
            {
                writer.WriteLine("Two unbounded queues. The error is the largest of any state, against Jackson's product form.");
                writer.WriteLine();
                string[] head = ["model", "load 1", "load 2", "mean 1", "mean 2", "P(both empty)", "error", "residual"];
                writer.WriteTable([head, .. runs.Select(Row)]);
            },
            Facts = json => json.WriteObjects("models", runs, run =>
            {
                json.WriteNumber("model", run.Network.Model);
                json.WriteFinite("error", run.Error);
                json.WriteMeans(run.Law);
            }),
            Picture = () => StationaryView.Picture(
                Text.Of($"The stationary law of model {shown.Network.Model}"),
                shown.Law,
                Network.Geometric(shown.Network.Load1),
                Network.Geometric(shown.Network.Load2)),
        };
    }

    private static double Error(Network network, StationaryDistribution law, Job job)
    {
        // A sum is compressed to the tolerance, which would hide an error below it.
        QtContext exactly = job.Context with { Tolerance = UnitRoundoff };
        QtMatrix<double> product = Outer(Network.Geometric(network.Load1), Network.Geometric(network.Load2), exactly);
        return LargestEntry(law.Solution.X - product, job.Cancellation);
    }

    private static string[] Row(Run run) => Format.Cells(
        $"{run.Network.Model}", $"{run.Network.Load1:F4}", $"{run.Network.Load2:F4}", $"{run.Law.Level.Mean:F8}",
        $"{run.Law.Phase.Mean:F8}", $"{run.Law[0, 0]:F10}", $"{run.Error:0.0e0}", $"{run.Law.Solution.Residual:0.0e0}");

    private sealed record Run(Network Network, StationaryDistribution Law, double Error);
}
