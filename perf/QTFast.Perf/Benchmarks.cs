using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;

namespace QTFast.Perf;

/// <summary>The catalogue under BenchmarkDotNet: one benchmark for each entrant, named by its path.</summary>
public class Benchmarks
{
    private Trial? _trial;

    public static IEnumerable<string> Paths => Catalogue.Entrants.Keys.Where(
        path => Contenders.Native.All(
            name => !path.EndsWith(name, StringComparison.Ordinal) || Contenders.Named(name) is not null));

    [ParamsSource(nameof(Paths))]
    public string Path { get; set; } = "";

    [GlobalSetup]
    public void Prepare() => _trial = Catalogue.Entrants[Path].Prepare();

    [Benchmark]
    public void Run() => _trial!.Run();

    /// <remarks>They run in this process, which knows where the downloaded MKL is, and so need no second build.</remarks>
    internal static int Switch(string[] arguments)
    {
        foreach (string warning in Machine.Warnings())
            Console.Error.WriteLine($"Warning: {warning}");
        IConfig config = DefaultConfig.Instance
            .AddDiagnoser(MemoryDiagnoser.Default)
            .WithSummaryStyle(SummaryStyle.Default.WithMaxParameterColumnWidth(80));
        Summary[] summaries = [.. BenchmarkSwitcher.FromTypes([typeof(Benchmarks)]).Run([.. arguments, "--inProcess"], config)];
        return summaries.Any(s => s.HasCriticalValidationErrors || s.Reports.Any(report => !report.Success)) ? 1 : 0;
    }
}
