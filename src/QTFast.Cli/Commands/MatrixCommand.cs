using System.CommandLine;
using QTFast.Files;

namespace QTFast.Cli.Commands;

/// <summary>Runs an <see cref="Operation"/> on matrix files. If any of them is complex, all are taken to be.</summary>
internal sealed class MatrixCommand : ComputingCommand
{
    private readonly Operation _operation;

    public MatrixCommand(Operation operation, Terminal terminal)
        : base(operation.Name, operation.Description, operation.Methods, terminal)
    {
        _operation = operation;
        foreach (string operand in operation.Operands)
            Add(Values.File(operand));
    }

    protected override Outcome Compute(ParseResult parsed, Job job)
    {
        string[] paths = Inputs(parsed);
        StoredMatrix[] inputs =
            Array.ConvertAll(paths, path => _operation.TakesFinite ? QtFile.Read(path, job.Context) : ReadInfinite(path, job));
        (int finite, int infinite) =
            (Array.FindIndex(inputs, input => input.IsFinite), Array.FindIndex(inputs, input => !input.IsFinite));
        if (finite >= 0 && infinite >= 0)
            throw new UsageException($"'{paths[finite]}' is finite and '{paths[infinite]}' is not; they cannot be mixed.");

        (MatrixView x, Evidence evidence) = Array.Exists(inputs, input => input.IsComplex)
            ? (finite >= 0 ? Operations<Complex>.OnFinite(Name, inputs, job) : Operations<Complex>.OnInfinite(Name, inputs, job))
            : (finite >= 0 ? Operations<double>.OnFinite(Name, inputs, job) : Operations<double>.OnInfinite(Name, inputs, job));
        return new()
        {
            Evidence = evidence,
            Save = x.Save,
            Print = writer => x.Print(writer, "X", columns: x.IsComplex ? MatrixView.Glance / 2 : MatrixView.Glance),
            Picture = () => MatrixFigure.Of($"{Name} {string.Join(' ', paths.Select(Path.GetFileName))}", x, evidence),
        };
    }
}
