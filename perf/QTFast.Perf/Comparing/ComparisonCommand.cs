using System.CommandLine;
using QTFast.Perf.Families;

namespace QTFast.Perf.Comparing;

/// <summary>The command that runs the families. It ends with 1 if a member is listed, and with 2 for bad usage.</summary>
internal static class ComparisonCommand
{
    private static readonly Option<string[]> s_against = new("--against")
    {
        Description = "Compare the working tree with these commits",
        HelpName = "COMMIT",
        AllowMultipleArgumentsPerToken = true,
    };

    private static readonly Option<bool> s_twoThreads = new("--two-threads")
    {
        Description = "Compare the working tree on two threads with itself on one",
    };

    private static readonly Option<double?> s_loop = new("--loop")
    {
        Description = "Only repeat one member in this process, for a profiler",
        HelpName = "SECONDS",
    };

    private static readonly Option<bool> s_list = new("--list") { Description = "Only print the names of the members" };

    private static readonly Option<string[]> s_only = new("--only")
    {
        Description = "Only the members whose names start with one of these",
        HelpName = "PREFIX",
        AllowMultipleArgumentsPerToken = true,
    };

    private static readonly Option<int> s_threads = new("--threads")
    {
        Description = "The threads of every version",
        HelpName = "N",
        DefaultValueFactory = _ => 1,
    };

    private static readonly Option<int> s_seed = new("--seed")
    {
        Description = "Chooses the members from the ranges of their families",
        HelpName = "N",
        DefaultValueFactory = _ => 1,
    };

    private static readonly Option<bool> s_quick = new("--quick") { Description = "Take fewer rounds" };

    private static readonly Option<double> s_limit = new("--time-limit")
    {
        Description = "The time after which a version gives up a member",
        HelpName = "SECONDS",
        DefaultValueFactory = _ => 10,
    };

    public static bool IsAskedFor(string[] arguments)
    {
        string[] modes = [s_against.Name, s_twoThreads.Name, s_loop.Name, s_list.Name];
        return arguments.Any(argument => modes.Contains(argument.Split('=')[0]));
    }

    public static int Run(string[] arguments, TextWriter output, TextWriter error)
    {
        var root = new RootCommand("Compares the working tree with earlier commits, over seeded families of problems.")
        {
            s_against, s_twoThreads, s_loop, s_list, s_only, s_threads, s_seed, s_quick, s_limit,
        };
        root.SetAction(parsed => Act(parsed, output, error));
        return Usage.Invoke(root, arguments, output, error);
    }

    private static int Act(ParseResult parsed, TextWriter output, TextWriter error)
    {
        Member[] members = Chosen(parsed);
        if (parsed.GetValue(s_threads) < 1)
            throw new UsageException("There must be at least one thread.");
        if (parsed.GetValue(s_list))
            Array.ForEach(members, member => output.WriteLine(member.Name));
        else if (parsed.GetValue(s_loop) is { } seconds)
            Loop(members, Checked(seconds), parsed.GetValue(s_threads), output);
        else
            return Compare(members, parsed, output, error);
        return 0;
    }

    private static int Compare(Member[] members, ParseResult parsed, TextWriter output, TextWriter error)
    {
        TimeSpan limit = TimeSpan.FromSeconds(Checked(parsed.GetValue(s_limit)));
        Variant[] variants = Variants(parsed, error);
        foreach (string warning in Machine.Warnings())
            error.WriteLine($"Warning: {warning}");
        Row[] rows = new Comparison(variants, parsed.GetValue(s_quick), limit, error).Run(members);
        var report = new ComparisonReport(Array.ConvertAll(variants, variant => variant.Name), rows);
        output.WriteLine(report);
        return Math.Min(report.Listed.Length, 1);
    }

    private static void Loop(Member[] members, double seconds, int threads, TextWriter output)
    {
        if (members is not [Member member])
            throw new UsageException($"--loop takes one member, but {members.Length} are chosen. --list names them.");
        using var inputs = new TemporaryFolder();
        Computation computation = Computation.Load(member.Make().Save(inputs.Path) with { Threads = threads });
        computation.Run();
        output.WriteLine($"Repeating {member.Name} in process {Environment.ProcessId}.");
        double least = new TurnTimer(computation.Run).Take(seconds);
        output.WriteLine($"The least time was {Show.Time(least)}.");
    }

    private static Member[] Chosen(ParseResult parsed)
    {
        Member[] all = Members.Drawn(parsed.GetValue(s_seed));
        return parsed.GetValue(s_only) is [_, ..] prefixes ? [.. all.Intersect(prefixes.SelectMany(Matching))] : all;

        // A whole name, such as named/jackson-1, stands for that member alone.
        Member[] Matching(string prefix)
        {
            if (Array.Find(all, member => member.Name == prefix) is { } named)
                return [named];
            Member[] found = Array.FindAll(all, member => member.Name.StartsWith(prefix, StringComparison.Ordinal));
            return found.Length > 0 ? found : throw new UsageException($"No member starts with '{prefix}'. --list names them.");
        }
    }

    private static Variant[] Variants(ParseResult parsed, TextWriter progress)
    {
        int threads = parsed.GetValue(s_threads);
        if (parsed.GetValue(s_twoThreads) && threads != 1)
            throw new UsageException("--two-threads compares with one thread, so it does not go with --threads.");
        Commit[] commits = [.. (parsed.GetValue(s_against) ?? []).Select(Commit.Named).Distinct()];
        List<Variant> variants = [new(Variant.Tree, AppContext.BaseDirectory, threads)];
        if (parsed.GetValue(s_twoThreads))
            variants.Add(new(Variant.TwoThreads, AppContext.BaseDirectory, 2));
        variants.AddRange(commits.Select(commit => new Variant(commit.Name, commit.Library(progress), threads)));
        return [.. variants];
    }

    private static double Checked(double seconds) =>
        seconds is > 0 and <= 86400 ? seconds : throw new UsageException("A time must be above 0 seconds, and at most a day.");
}
