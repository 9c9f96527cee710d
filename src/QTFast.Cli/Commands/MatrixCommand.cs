using System.CommandLine;
using QTFast.Files;

namespace QTFast.Cli.Commands;

/// <summary>Runs an <see cref="Operation"/> on matrix files. If any of them is complex, all are taken to be.</summary>
internal sealed class MatrixCommand : ComputingCommand
{
    public MatrixCommand(Operation operation, Terminal terminal) : base(operation.Name, operation.Description, operation.Methods, terminal)
    {
        foreach (string operand in operation.Operands)
            Add(Values.File(operand));
    }

    protected override Outcome Compute(ParseResult parsed, Job job)
    {
        StoredMatrix[] inputs = Array.ConvertAll(Inputs(parsed), path => QtFile.Read(path, job.Context));
        (MatrixView x, Evidence evidence) = Array.Exists(inputs, input => input.IsComplex)
            ? Operations<Complex>.Run(Name, inputs, job)
            : Operations<double>.Run(Name, inputs, job);
        return new()
        {
            Evidence = evidence,
            Save = x.Save,
            Print = writer => x.Print(writer, "X"),
            Picture = () => MatrixFigure.Of($"{Name} {string.Join(' ', Inputs(parsed).Select(Path.GetFileName))}", x, evidence),
        };
    }
}
