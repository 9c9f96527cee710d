using System.CommandLine;
using QTFast.Files;

namespace QTFast.Cli.Commands;

/// <summary>The stabilising solution of a Riccati equation, and its gain. If any file is complex, all are taken to be.</summary>
internal sealed class RiccatiCommand : ComputingCommand
{
    private const string Help = "Solve Aᴴ X + X A − X B R⁻¹ Bᴴ X + Q = 0, or its discrete form, for the stabilising X";

    private readonly Option<bool> _discrete =
        Values.Flag("--discrete", "Solve Aᴴ X A − X − Aᴴ X B (R + Bᴴ X B)⁻¹ Bᴴ X A + Q = 0");

    private readonly Option<string>
        _descriptor = Values.Option("--descriptor", "E", "The file of the matrix in front of the derivative or the next state"),
        _cross = Values.Option("--cross", "S", "The file of the weight that couples state and input in the cost"),
        _gain = Values.Option("--gain", "FILE", "Write the gain K of the control u = −K x to this file");

    public RiccatiCommand(Terminal terminal) : base("riccati", Help, [], terminal)
    {
        foreach (string operand in (string[])["A", "B", "Q", "R"])
            Add(Values.File(operand));
        foreach (Option option in (Option[])[_discrete, _descriptor, _cross, _gain])
            Add(option);
    }

    protected override string[] Inputs(ParseResult parsed) => [.. Paths(parsed).OfType<string>()];

    protected override string? GainFile(ParseResult parsed) => parsed.Path(_gain);

    protected override Outcome Compute(ParseResult parsed, Job job)
    {
        StoredMatrix?[] inputs = Array.ConvertAll(Paths(parsed), path => path is null ? null : ReadInfinite(path, job));
        return Array.Exists(inputs, input => input is { IsComplex: true })
            ? Compute<Complex>(inputs, parsed, job)
            : Compute<double>(inputs, parsed, job);
    }

    private Outcome Compute<T>(StoredMatrix?[] inputs, ParseResult parsed, Job job) where T : unmanaged, INumberBase<T>
    {
        QtMatrix<T>?[] m = Array.ConvertAll(inputs, input => input?.As<T>());
        bool isDiscrete = parsed.GetValue(_discrete);
        RiccatiSolution<T> solution =
            job.Time(() => Riccati.Solve(isDiscrete, m[0]!, m[1]!, m[2]!, m[3]!, m[4], m[5], job.Options, job.Cancellation));
        MatrixView x = MatrixView.Of(solution.X), gain = MatrixView.Of(solution.Gain);
        Evidence evidence = Evidence.Of(solution);
        int columns = x.IsComplex ? MatrixView.Glance / 2 : MatrixView.Glance;
        return new()
        {
            Evidence = evidence,
            Save = x.Save,
            WriteGain = (stream, format) => QtFile.Save(solution.Gain, stream, format),
            Print = writer =>
            {
                x.Print(writer, "X", columns: columns);
                writer.WriteLine();
                gain.Print(writer, "K", columns: columns);
            },
            Picture = () => MatrixFigure.Of($"{Name} {string.Join(' ', Inputs(parsed).Select(Path.GetFileName))}", x, evidence),
        };
    }

    /// <summary>Those of A, B, Q, R, E and S. The last two may be null.</summary>
    private string?[] Paths(ParseResult parsed) => [.. base.Inputs(parsed), parsed.Path(_descriptor), parsed.Path(_cross)];
}
