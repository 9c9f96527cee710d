using System.CommandLine;
using QTFast.Queues;

namespace QTFast.Cli.Commands;

/// <summary>The stationary distribution of the chain whose blocks are in four files.</summary>
internal sealed class StationaryCommand : ComputingCommand
{
    private const string Help = "Find a chain's probabilities X[level, phase]; LOCAL0 is the local block at level 0";

    private readonly Option<string>
        _tailLevel = Values.Option("--tail-level", "N", "Also find P(level ≥ N), to six digits"),
        _tailPhase = Values.Option("--tail-phase", "M", "Also find P(phase ≥ M), to six digits");

    public StationaryCommand(Terminal terminal) : base("stationary", Help, Operation.QuadraticMethods, terminal)
    {
        foreach (string block in (string[])["DOWN", "LOCAL", "UP", "LOCAL0"])
            Add(Values.File(block));
        Options.Insert(0, _tailLevel);
        Options.Insert(1, _tailPhase);
    }

    protected override Outcome Compute(ParseResult parsed, Job job)
    {
        long? level = parsed.Length(_tailLevel), phase = parsed.Length(_tailPhase);
        QtMatrix<double>[] m = Array.ConvertAll(Inputs(parsed), path => ReadInfinite(path, job) is { IsComplex: false } block
            ? block.As<double>()
            : throw new UsageException($"'{path}' is complex, but the blocks of a chain hold rates or probabilities."));
        (StationaryDistribution law, Tail[] tails) = job.Time(() =>
        {
            var found = StationaryDistribution.Of(m[0], m[1], m[2], m[3], null, job.Options, job.Cancellation);
            Tail[] asked = [.. Ask(found.Level, level, "tailLevel", "level"), .. Ask(found.Phase, phase, "tailPhase", "phase")];
            return (found, asked);
        });
        return new()
        {
            Evidence = Evidence.Of(law.Solution),
            Save = MatrixView.Of(law.Solution.X).Save,
            AlwaysPrints = true,
            Print = writer =>
            {
                StationaryView.Print(writer, law);
                if (tails.Length > 0)
                    writer.WriteLine();
                foreach (Tail tail in tails)
                    writer.WriteLine($"{tail.Event} {(tail.Probability.IsUpperBound ? "" : "= ")}{tail.Probability.Cell()}");
            },
            Facts = json =>
            {
                json.WriteMeans(law);
                Array.ForEach(tails, tail => json.WriteTail(tail.Key, tail.Probability));
            },
            Warnings = tails.SelectMany(tail => tail.Probability.Warnings(tail.Event)),
            Picture = () => StationaryView.Picture("The stationary law", law),
        };

        Tail[] Ask(Marginal marginal, long? length, string key, string name) =>
            length is { } n ? [new(key, Text.Of($"P({name} ≥ {n})"), marginal.RareTail(n, job.Cancellation))] : [];
    }

    private sealed record Tail(string Key, string Event, TailProbability Probability);
}
