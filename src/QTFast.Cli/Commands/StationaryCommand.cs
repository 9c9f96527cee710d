using System.CommandLine;
using QTFast.Queues;

namespace QTFast.Cli.Commands;

/// <summary>The stationary distribution of the chain whose blocks are in four files.</summary>
internal sealed class StationaryCommand : ComputingCommand
{
    private const string Help = "Find a chain's probabilities X[level, phase]; LOCAL0 is the local block at level 0";

    public StationaryCommand(Terminal terminal) : base("stationary", Help, Operation.QuadraticMethods, terminal)
    {
        foreach (string block in (string[])["DOWN", "LOCAL", "UP", "LOCAL0"])
            Add(Values.File(block));
    }

    protected override Outcome Compute(ParseResult parsed, Job job)
    {
        QtMatrix<double>[] m = Array.ConvertAll(Inputs(parsed), path => ReadInfinite(path, job) is { IsComplex: false } block
            ? block.As<double>()
            : throw new UsageException($"'{path}' is complex, but the blocks of a chain hold rates or probabilities."));
        StationaryDistribution law =
            job.Time(() => StationaryDistribution.Of(m[0], m[1], m[2], m[3], null, job.Options, job.Cancellation));
        return new()
        {
            Evidence = Evidence.Of(law.Solution),
            Save = MatrixView.Of(law.Solution.X).Save,
            AlwaysPrints = true,
            Print = writer => StationaryView.Print(writer, law),
            Facts = json => json.WriteMeans(law),
            Picture = () => StationaryView.Picture("The stationary law", law),
        };
    }
}
