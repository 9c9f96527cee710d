using System.CommandLine;
using QTFast.Queues;

namespace QTFast.Cli.Commands;

/// <summary>The performance of two queues that a model file describes.</summary>
internal sealed class QueueCommand : ComputingCommand
{
    private const string Help = "Find the lengths, times and buffers of two queues; -o writes JSON or .csv";
    private const double UsualOverflow = 1e-6;

    private readonly Option<string>
        _percentiles = Values.Option("--percentiles", "LIST", "The percentiles of the lengths to give [default: 50,90,99]"),
        _overflow = Values.Option("--overflow", "P", "Give the smallest buffers that are exceeded this rarely [default: 1e-6]"),
        _tail = Values.Option("--tail", "N", "Also give the probabilities of N or more customers");

    public QueueCommand(Terminal terminal)
        : base("queue", Help, Operation.QuadraticMethods, terminal)
    {
        Add(new Argument<string>("MODEL") { Description = "A model file, in JSON" });
        Options.Insert(0, _overflow);
        Options.Insert(1, _percentiles);
        Options.Insert(2, _tail);
    }

    protected override Outcome Compute(ParseResult parsed, Job job)
    {
        var questions =
            new QueueQuestions(Percentiles(parsed), parsed.Positive(_overflow, bound: 1) ?? UsualOverflow, parsed.Length(_tail));
        string path = Inputs(parsed)[0];
        QueueModel model = QueueModel.Load(path, job.Context);
        QueueView view = job.Time(() => new QueueView(model.Solve(job.Options, job.Cancellation), questions, job.Cancellation));
        return new()
        {
            Evidence = Evidence.Of(view.Solution.Solution),
            Save = file => OutputFiles.Save(file, file.EndsWith(".csv", StringComparison.OrdinalIgnoreCase)
                ? view.Csv()
                : Json.Object(json => view.Write(json, withLaws: true))),
            AlwaysPrints = true,
            Print = view.Print,
            Facts = json => view.Write(json, withLaws: false),
            Warnings = view.Warnings,
            Picture = () => view.Picture(Path.GetFileName(path)),
        };
    }

    private double[] Percentiles(ParseResult parsed) => parsed.GetValue(_percentiles) is not { } list
        ? [50, 90, 99]
        : [
            .. list.Split(',').Select(item => Values.Real(item) is > 0 and < 100 and double percent
                ? percent
                : throw Values.Wrong(_percentiles, "numbers between 0 and 100, with commas between them", list)).Distinct(),
        ];
}
