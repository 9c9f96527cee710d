using System.Security.Cryptography;
using QTFast.Perf.Families;

namespace QTFast.Perf.Comparing;

/// <summary>A build of the library on so many threads: a column of the comparison.</summary>
/// <param name="Name">The column's title.</param>
/// <param name="Library">The folder with its assemblies.</param>
/// <param name="Threads">The threads of its context.</param>
internal sealed record Variant(string Name, string Library, int Threads)
{
    /// <summary>The names of the working tree, and of the same on two threads. A commit goes by its short hash.</summary>
    public const string Tree = "tree", TwoThreads = "tree-2-threads";
}

/// <summary>A worker for each variant, which race on one member after another.</summary>
internal sealed class Lineup(IReadOnlyList<Variant> variants, TimeSpan limit) : IDisposable
{
    private readonly Dictionary<Variant, WorkerProcess> _workers = variants.ToDictionary(
        variant => variant, variant => new WorkerProcess(variant.Library, limit, isPinned: variant.Threads == 1));

    /// <summary>Times every variant, and measures each answer. Equal answers are measured once, since that is slow.</summary>
    public Row Measure(Member member, Race race)
    {
        PortableProblem problem = member.Make();
        Dictionary<string, Assessment> known = [];
        return Run(member.Name, problem, race, variants, Assess);

        Assessment Assess(Variant variant)
        {
            using var answer = new TemporaryFolder();
            _workers[variant].Ask(new SaveRequest(answer.Path));
            string digest = string.Concat(Directory.GetFiles(answer.Path).Order().Select(Digest));
            if (!known.ContainsKey(digest))
                known[digest] = problem.Assess(new(answer.Path));
            return known[digest];
        }
    }

    /// <summary>The row with new times for some of its variants. Results repeat, so their errors stand.</summary>
    public Row TimeAgain(Member member, Race race, Row first, IReadOnlyCollection<string> names)
    {
        Row second = Run(
            member.Name,
            member.Make(),
            race,
            variants.Where(variant => names.Contains(variant.Name)),
            variant => new(first[variant.Name]!.Error, first[variant.Name]!.Result));
        return new(
            first.Case,
            second.Timings.UnionBy(first.Timings, timing => timing.Key).ToDictionary(),
            first.Failures.Concat(second.Failures).ToDictionary());
    }

    public void Dispose()
    {
        foreach (WorkerProcess worker in _workers.Values)
            worker.Dispose();
    }

    private Row Run(
        string name, PortableProblem problem, Race race, IEnumerable<Variant> racing, Func<Variant, Assessment> assess)
    {
        using var inputs = new TemporaryFolder();
        LoadRequest load = problem.Save(inputs.Path);
        Row row = race.Run(new(name, [.. racing.Select(variant => new Entrant(variant.Name, () => Prepare(variant)))]));

        // The entrants would keep the inputs of every member alive.
        return row with { Case = new(name, []) };

        Trial Prepare(Variant variant)
        {
            WorkerProcess worker = _workers[variant];
            worker.Ask(load with { Threads = variant.Threads });
            Lazy<Assessment> assessment = new(() => assess(variant));
            return new(() => Turn(0), () => assessment.Value.Error, () => assessment.Value.Size) { RemoteTurn = Turn };

            double Turn(double seconds) => worker.Ask(new TurnRequest(seconds)).Seconds;
        }
    }

    private static string Digest(string path)
    {
        using FileStream file = File.OpenRead(path);
        return Convert.ToHexString(SHA256.HashData(file));
    }
}
