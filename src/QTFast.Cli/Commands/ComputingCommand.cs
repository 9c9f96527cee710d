using System.CommandLine;
using QTFast.Backends;
using QTFast.Files;

namespace QTFast.Cli.Commands;

/// <summary>A command with the options that all computations share. It checks them, computes, and delivers the outcome.</summary>
internal abstract class ComputingCommand : Command
{
    /// <summary>Far above any real use; they catch a slip of the keyboard.</summary>
    private const int MostThreads = 1024, MostRepeats = 1_000_000;

    private readonly Option<string>
        _output = Values.Option("--output", "FILE", "Write the result to this file"),
        _tolerance = Values.Option("--tol", "X", "The bound on the relative residual [default: 1e-12]"),
        _iterations = Values.Option("--max-iterations", "N", "Give up after this many iterations [default: 10000]"),
        _backend = Values.Option("--backend", string.Join('|', Backend.Names), "Who does FFTs and dense algebra [default: auto]"),
        _threads = Values.Option("--threads", "N", "The most threads to use [default: 1]"),
        _plot = Values.Option("--plot", "FILE.png", "Draw the result in this file"),
        _repeat = Values.Option("--repeat", "N", "Compute this many times, and time each [default: 1]"),
        _report = Values.Option("--report", "FILE", "Write the method, residual and times to this file, as JSON");

    private readonly Option<string>? _method, _poles;
    private readonly SolverMethod[] _methods;

    /// <summary>
    /// <c>--method</c> chooses among <paramref name="methods"/>, the default first. With none, there is no such option.
    /// </summary>
    protected ComputingCommand(string name, string description, SolverMethod[] methods, Terminal terminal)
        : base(name, description)
    {
        _methods = methods;
        if (methods.Length > 0)
        {
            _method = Values.Option("--method", string.Join('|', Words(methods)), "How to solve [default: auto]");
            Add(_method);
        }
        if (Array.IndexOf(methods, SolverMethod.Galerkin) >= 0)
        {
            _poles = Values.Option("--poles", "POLES", $"Galerkin's poles or ADI's shifts: {PoleList.Syntax}");
            Add(_poles);
        }
        _output.Aliases.Add("-o");
        foreach (Option option in new[] { _output, _tolerance, _iterations, _backend, _threads, _plot, _repeat, _report })
            Add(option);
        SetAction(parsed =>
        {
            Job job = JobOf(parsed, terminal);
            job.Deliver(Compute(parsed, job));
        });
    }

    /// <summary>The picture that is drawn when neither a picture nor a result file is asked for.</summary>
    protected virtual string? DefaultPlot => null;

    /// <summary>Loads the input, and computes within <see cref="Job.Time"/>.</summary>
    protected abstract Outcome Compute(ParseResult parsed, Job job);

    /// <summary>The files that are read.</summary>
    protected virtual string[] Inputs(ParseResult parsed) =>
        [.. Arguments.Select(argument => parsed.Path((Argument<string>)argument))];

    /// <summary>The file that a gain is to be written to, if any.</summary>
    protected virtual string? GainFile(ParseResult parsed) => null;

    /// <summary>Reads a file for a command that has no form for finite matrices.</summary>
    protected StoredMatrix ReadInfinite(string path, Job job) => job.Read(path) is { IsFinite: false } matrix
        ? matrix
        : throw new UsageException($"'{path}' holds a finite matrix, but {Name} takes only infinite ones.");

    private static string[] Words(SolverMethod[] methods) => Array.ConvertAll(methods, method => method switch
    {
        SolverMethod.Galerkin => "galerkin",
        SolverMethod.Adi => "adi",
        SolverMethod.FixedPoint => "fixed-point",
        SolverMethod.CyclicReduction => "cyclic-reduction",
        SolverMethod.Newton => "newton",
        _ => "auto",
    });

    private Job JobOf(ParseResult parsed, Terminal terminal)
    {
        var options = new SolverOptions
        {
            Method = _method is null ? SolverMethod.Auto : _methods[parsed.Choice(_method, Words(_methods))],
            Poles = _poles is not null && parsed.GetValue(_poles) is { } poles
                ? PoleList.Parse(poles) ?? throw Values.Wrong(_poles, PoleList.Syntax, poles)
                : Poles.Adaptive,
        };
        QtContext defaults = QtContext.Default;
        var context = new QtContext
        {
            Tolerance = parsed.Positive(_tolerance, bound: 1) ?? defaults.Tolerance,
            Limits = new() { MaxIterations = parsed.Count(_iterations) ?? defaults.Limits.MaxIterations },
            Threads = parsed.Count(_threads, MostThreads) ?? defaults.Threads,
            Backend = Backend.FromName(Backend.Names[parsed.Choice(_backend, [.. Backend.Names])]),
        };
        int repeats = parsed.Count(_repeat, MostRepeats) ?? 1;
        string? result = parsed.Path(_output);
        string? plot = parsed.Path(_plot) ?? (result is null ? DefaultPlot : null);
        var files = new OutputFiles(result, parsed.Path(_report), plot, GainFile(parsed));
        files.Check(Inputs(parsed));
        return new(Name, context, repeats, files, terminal) { Options = options };
    }
}
