using System.Buffers;
using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Serialization;
using QTFast.Kernels.Simd;
using QTFast.Perf.Workloads;

namespace QTFast.Perf.Measuring;

/// <summary>Measurements that need a process of their own. The suite starts itself, and reads the answer as JSON.</summary>
internal static class Child
{
    public const string Command = "child";

    private static readonly JsonSerializerOptions s_json =
        new() { NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals };

    public static string Host => Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";

    /// <summary>The vector width and the timings of some entrants, with one of the runtime's switches off.</summary>
    public static Narrowed Time(string? switchedOff, bool quick, IEnumerable<string> paths) =>
        Run<Narrowed>([Command, quick ? "time-quickly" : "time", .. paths], switchedOff, "0");

    /// <summary>The resident bytes that a first run adds to a process, once small problems have compiled the code.</summary>
    public static long Footprint(string path) => Run<long>([Command, "footprint", path]);

    /// <summary>The seconds that it takes to find and load a back end's library.</summary>
    public static double Loading(string backend) => Run<double>([Command, "load", backend]);

    /// <summary>The child's side.</summary>
    public static void Answer(string[] request) => Console.WriteLine(JsonSerializer.Serialize<object>(
        request switch
        {
            ["footprint", string path] => Growth(Catalogue.Entrants[path]),
            ["load", string backend] => Load(backend),
            _ => new Narrowed(Dispatch.Bits, [.. request[1..].Select(path => Alone(Race.Of(request[0] != "time"), path))]),
        },
        s_json));

    private static Timing? Alone(Race race, string path) =>
        race.Run(new(path, [Catalogue.Entrants[path]])).Timings.Values.SingleOrDefault();

    private static double Load(string backend)
    {
        long start = Stopwatch.GetTimestamp();
        _ = Contenders.Named(backend);
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    /// <remarks>The pools keep what a run took from them, so the memory that is resident after it is its peak.</remarks>
    private static long Growth(Entrant entrant)
    {
        Trial trial = entrant.Prepare();
        foreach (Operation operation in (Operation[])[Operation.Sylvester, Operation.Multiply])
        {
            Workload.Smooth<double>(operation, band: 8, rows: 200, rank: 4).Prepare(QtContext.Default).Run();
            Workload.Smooth<double>(operation, band: 200, rows: 100, rank: 4).Prepare(QtContext.Default).Run();
        }
        List<double[]> setAside = EmptyThePool();
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        long before = Environment.WorkingSet;
        trial.Run();
        GC.KeepAlive(setAside);
        return Environment.WorkingSet - before;
    }

    /// <summary>Rents arrays of each size until the pool has to make one.</summary>
    private static List<double[]> EmptyThePool()
    {
        List<double[]> rented = new(capacity: 4096);
        for (int length = 16; length <= 1 << 20; length *= 2)
        {
            for (long before = GC.GetAllocatedBytesForCurrentThread(); GC.GetAllocatedBytesForCurrentThread() == before;)
                rented.Add(ArrayPool<double>.Shared.Rent(length));
        }
        return rented;
    }

    /// <summary>Starts the suite with these arguments, and perhaps with an environment variable set.</summary>
    public static TAnswer Run<TAnswer>(string[] request, string? variable = null, string? value = null)
    {
        var start = new ProcessStartInfo(Host, [typeof(Child).Assembly.Location, .. request])
        {
            RedirectStandardOutput = true,
        };
        if (variable is not null)
            start.Environment[variable] = value;
        using Process child = Process.Start(start)!;
        string answer = child.StandardOutput.ReadToEnd();
        child.WaitForExit();
        return child.ExitCode == 0
            ? JsonSerializer.Deserialize<TAnswer>(answer, s_json)!
            : throw new IOException($"A child process ({request[1]}) ended with code {child.ExitCode}.");
    }
}

internal sealed record Narrowed(int Bits, Timing?[] Timings);
