using QTFast.Perf.Workloads;

namespace QTFast.Perf.Cases;

/// <summary>Whole problems, through the public API with default options.</summary>
internal static class WorkloadCases
{
    public const string OneThread = "1-thread", TwoThreads = "2-threads", Base = "base", Tenfold = "tenfold";

    public static Group OnBackends { get; } = new(
        "workloads",
        "Whole problems with default options, on one thread. The rank and the bytes allocated are those of `auto`.",
        [.. Workload.All.Select(w => new Case(w.Name, Contenders.Each(Contenders.Library, c => w.Make().Prepare(c))))],
        new("rank", row => $"{row["auto"]?.Result.Rank}"),
        new("allocated", row => Show.Bytes(row["auto"]?.Allocated)),
        new("over the result", row => Show.Ratio(Overhead(row))));

    public static Group Long { get; } = new(
        "long",
        "Whole problems for which a user waits, on one thread.",
        [.. Workload.Long.Select(w => new Case(w.Name, [On("auto", w.Make)]))],
        new Column("rank", row => $"{row["auto"]?.Result.Rank}"));

    public static Group Threads { get; } = new(
        "threads",
        "The workloads on one thread and on two.",
        [.. Workload.All.Select(w => new Case(w.Name, [On(OneThread, w.Make), On(TwoThreads, w.Make, threads: 2)]))],
        Column.Speedup(TwoThreads, OneThread));

    public static Group Scaling { get; } = new(
        "scaling",
        "Ten times the support, or ten times the band, with inputs of equal rank.",
        [
            Grown("sylvester-support-5000", by => Workload.Smooth<double>(Operation.Sylvester, 8, 5000 * by, 4)),
            Grown("sylvester-band-1000", by => Workload.Smooth<double>(Operation.Sylvester, 1000 * by, 200, 4)),
            Grown("multiply-support-5000", by => Workload.Smooth<double>(Operation.Multiply, 16, 5000 * by, 16)),
            Grown("multiply-band-2000", by => Workload.Smooth<double>(Operation.Multiply, 2000 * by, 200, 16)),
        ],
        new("ranks of the results", row => $"{row[Base]?.Result.Rank}, {row[Tenfold]?.Result.Rank}"),
        new("time grows", row => Show.Ratio(row.Speedup(Base, Tenfold))));

    /// <summary>The bytes that a warm run allocates, over those of its result.</summary>
    public static double? Overhead(Row row) => (double?)row["auto"]?.Allocated / row["auto"]?.Result.Bytes;

    private static Case Grown(string name, Func<int, IProblem> make) =>
        new(name, [On(Base, () => make(1)), On(Tenfold, () => make(10))]);

    private static Entrant On(string name, Func<IProblem> make, int threads = 1) =>
        new(name, () => make().Prepare(new() { Threads = threads }));
}
