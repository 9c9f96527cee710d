using System.CommandLine;
using System.Text.Json;
using QTFast.Files;
using QTFast.Spectra;

namespace QTFast.Cli.Commands;

/// <summary>The spectrum of the infinite matrix in a file.</summary>
internal sealed class EigenvaluesCommand : ComputingCommand
{
    private readonly Option<bool> _embedded = Values.Flag("--embedded", "Search the regions of negative winding number too");

    private readonly Option<string> _near =
        Values.Option("--near", "Z", "Find only the eigenvalue nearest to this guess, such as 1.5-2j");

    private readonly Option<string> _vectors =
        Values.Option("--vectors", "N", "Add the first N entries of each eigenvector to the result file");

    public EigenvaluesCommand(Terminal terminal)
        : base("eigenvalues", "Find the isolated eigenvalues of A, and its symbol's curve", [], terminal)
    {
        Add(Values.File("A"));
        Options.Insert(0, _embedded);
        Options.Insert(1, _near);
        Options.Insert(2, _vectors);
    }

    protected override Outcome Compute(ParseResult parsed, Job job)
    {
        job.RefuseNpz("Eigenvalues are written as JSON");
        string path = Inputs(parsed)[0];
        bool embedded = parsed.GetValue(_embedded);
        Complex? guess = parsed.Point(_near);
        int? length = parsed.Count(_vectors);
        if (embedded && guess is not null)
            throw new UsageException("--embedded and --near cannot be given together.");
        StoredMatrix a = ReadInfinite(path, job);
        string title = $"The spectrum of {Path.GetFileName(path)}";
        return a.IsComplex ? Find(a.As<Complex>()) : Find(a.As<double>());

        Outcome Find<T>(QtMatrix<T> matrix) where T : unmanaged, INumberBase<T> =>
            guess is null ? FindAll(title, matrix, embedded, length, job) : FindNear(title, matrix, guess.Value, length, job);
    }

    private static Outcome FindAll<T>(string title, QtMatrix<T> a, bool embedded, int? length, Job job)
        where T : unmanaged, INumberBase<T>
    {
        bool isScalar = a.BlockShape.IsScalar;
        Spectrum spectrum = job.Time(() => Spectrum.Of(a, embedded, job.Options, job.Cancellation));
        double residual = spectrum.Isolated.Concat(spectrum.Embedded).Select(e => e.Residual).DefaultIfEmpty().Max();
        return new()
        {
            Evidence = new(spectrum.Plan.First(step => step.Outcome == StepOutcome.Used).Name, residual, [], spectrum.Plan),
            Warnings = Warned(spectrum.Warning),
            Save = file => OutputFiles.Save(file, Json.Object(json =>
            {
                Write(json, "isolated", spectrum.Isolated, length);
                if (embedded)
                    Write(json, "embedded", spectrum.Embedded, length);
                json.WriteFinite("margin", spectrum.Margin);
                json.WriteNumbers("curve", spectrum.Curve());
            })),
            Print = writer =>
            {
                Print(writer, "isolated eigenvalue", spectrum.Isolated);
                if (embedded)
                    Print(writer, "embedded eigenvalue", spectrum.Embedded);
                string place = isScalar ? "the curve, or in a region it winds round" : "a band";
                writer.WriteLine(Text.Of($"Any other lies within {spectrum.Margin:0.0e0} of {place}."));
            },
            Picture = () => Picture(title, isScalar
                ? new SpectrumPanel("", [[.. spectrum.Curve(), spectrum.Curve()[0]]], spectrum.Isolated)
                {
                    Embedded = spectrum.Embedded,
                    Regions = spectrum.Regions(job.Cancellation),
                }
                : SpectrumPanel.Of("", Spectrum.Branches(a, cancellation: job.Cancellation), spectrum.Isolated)),
        };
    }

    private static Outcome FindNear<T>(string title, QtMatrix<T> a, Complex guess, int? length, Job job)
        where T : unmanaged, INumberBase<T>
    {
        IReadOnlyList<PlanStep> plan = job.Only(Method.Nearest);
        string? warning = null;
        Eigenvalue[] found =
            job.Time(() => Spectrum.Near(a, guess, out warning, job.Cancellation)) is { } eigenvalue ? [eigenvalue] : [];
        return new()
        {
            Evidence = new(plan[0].Name, found.Sum(e => e.Residual), [], plan),
            Warnings = Warned(warning),
            Save = file => OutputFiles.Save(file, Json.Object(json =>
            {
                Write(json, "nearest", found, length);
                json.WriteNumbers("curve", Branches().SelectMany(branch => branch[..^1]).ToArray());
            })),
            Print = writer => Print(writer, "eigenvalue", found),
            Picture = () => Picture(title, SpectrumPanel.Of("", Branches(), found)),
        };

        IReadOnlyList<Complex[]> Branches() => Spectrum.Branches(a, cancellation: job.Cancellation);
    }

    private static string[] Warned(string? warning) => warning is null ? [] : [Diagnosis.Warning(warning)];

    private static Figure Picture(string title, Panel panel) => new(title, panel) { PanelSize = (780, 560) };

    /// <summary>Each value comes as often as its multiplicity, as from a dense solver.</summary>
    private static void Write(Utf8JsonWriter json, string name, IReadOnlyList<Eigenvalue> eigenvalues, int? length)
    {
        Eigenvalue[] repeated = [.. eigenvalues.SelectMany(e => Enumerable.Repeat(e, e.Multiplicity))];
        json.WriteNumbers(name, Array.ConvertAll(repeated, e => e.Value));
        json.WriteNumbers($"{name}Residuals", repeated.Select(e => e.Residual));
        if (length is null)
            return;
        var vectors = eigenvalues.SelectMany(e => Enumerable.Range(0, e.GeometricMultiplicity).Select(index => (e, index)));
        json.WriteObjects($"{name}Vectors", vectors, vector =>
        {
            json.WriteNumbers("value", [vector.e.Value.Real, vector.e.Value.Imaginary]);
            json.WriteNumbers("entries", vector.e.Vector(length.Value, vector.index));
        });
    }

    private static void Print(TextWriter writer, string kind, IReadOnlyList<Eigenvalue> eigenvalues)
    {
        writer.WriteLine($"{Format.Count(eigenvalues.Sum(e => e.Multiplicity), kind)}{(eigenvalues.Count > 0 ? ':' : '.')}");
        if (eigenvalues.Count == 0)
            return;
        bool complex = eigenvalues.Any(e => e.Value.Imaginary != 0);
        writer.WriteTable([["value", "multiplicity", "eigenvectors", "residual"], .. eigenvalues.Select(Row)]);

        string[] Row(Eigenvalue e) => Format.Cells(
            $"{Format.Number(e.Value, complex, "g12")}", $"{e.Multiplicity}",
            $"{e.GeometricMultiplicity}", $"{e.Residual:0.0e0}");
    }
}
