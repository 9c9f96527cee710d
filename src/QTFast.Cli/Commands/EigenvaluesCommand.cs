using System.CommandLine;
using System.Text.Json;
using QTFast.Files;
using QTFast.Spectra;

namespace QTFast.Cli.Commands;

/// <summary>The spectrum of the infinite matrix in a file.</summary>
internal sealed class EigenvaluesCommand : ComputingCommand
{
    private readonly Option<bool> _embedded = Values.Flag("--embedded", "Search the regions of negative winding number too");

    public EigenvaluesCommand(Terminal terminal)
        : base("eigenvalues", "Find the isolated eigenvalues of A, and its symbol's curve", [], terminal)
    {
        Add(Values.File("A"));
        Options.Insert(0, _embedded);
    }

    protected override Outcome Compute(ParseResult parsed, Job job)
    {
        if (job.ResultFile?.EndsWith(".npz", StringComparison.OrdinalIgnoreCase) == true)
            throw new UsageException($"Eigenvalues are written as JSON, so -o cannot be '{job.ResultFile}'.");
        string path = Inputs(parsed)[0];
        bool embedded = parsed.GetValue(_embedded);
        StoredMatrix a = ReadInfinite(path, job);
        Spectrum spectrum = a.IsComplex ? Find(a.As<Complex>(), embedded, job) : Find(a.As<double>(), embedded, job);
        double residual = spectrum.Isolated.Concat(spectrum.Embedded).Select(e => e.Residual).DefaultIfEmpty().Max();
        return new()
        {
            Evidence = new("argument-principle", residual, []),
            Save = file => OutputFiles.Save(file, Json.Object(json =>
            {
                Write(json, "isolated", spectrum.Isolated);
                if (embedded)
                    Write(json, "embedded", spectrum.Embedded);
                json.WriteFinite("margin", spectrum.Margin);
                json.WriteNumbers("curve", spectrum.Curve());
            })),
            Print = writer =>
            {
                Print(writer, "isolated eigenvalue", spectrum.Isolated);
                if (embedded)
                    Print(writer, "embedded eigenvalue", spectrum.Embedded);
                writer.WriteLine(
                    Text.Of($"Any other lies within {spectrum.Margin:0.0e0} of the curve, or in a region it winds round."));
            },
            Picture = () => Picture(Path.GetFileName(path), spectrum, job.Cancellation),
        };
    }

    private static Figure Picture(string name, Spectrum spectrum, CancellationToken cancellation) =>
        new($"The spectrum of {name}", new SpectrumPanel(spectrum, spectrum.Regions(cancellation))) { PanelSize = (780, 560) };

    private static Spectrum Find<T>(QtMatrix<T> a, bool embedded, Job job) where T : unmanaged, INumberBase<T> =>
        job.Time(() => Spectrum.Of(a, embedded, job.Cancellation));

    /// <summary>Each value comes as often as its multiplicity, as from a dense solver.</summary>
    private static void Write(Utf8JsonWriter json, string name, IReadOnlyList<Eigenvalue> eigenvalues)
    {
        Eigenvalue[] repeated = [.. eigenvalues.SelectMany(e => Enumerable.Repeat(e, e.Multiplicity))];
        json.WriteNumbers(name, Array.ConvertAll(repeated, e => e.Value));
        json.WriteNumbers($"{name}Residuals", repeated.Select(e => e.Residual));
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
