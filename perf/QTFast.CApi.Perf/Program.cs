// Times the published C library against the same exports under the JIT, in turns in one process. For an AVX2 build:
//   DOTNET_EnableAVX512=0 dotnet run -c Release --project perf/QTFast.CApi.Perf -- DIR/libqtfast.so
using System.Diagnostics;
using System.Reflection;
using System.Runtime.InteropServices;
using QTFast.CApi.Perf;

if (args.Length != 1)
{
    Console.Error.WriteLine("Give the path of libqtfast.so.");
    return 2;
}
nint library = NativeLibrary.Load(Path.GetFullPath(args[0]));
MethodInfo[] methods = [.. Assembly.Load("libqtfast").GetTypes().SelectMany(type => type.GetMethods())];
var aot = new Workloads(name => NativeLibrary.GetExport(library, name));
var jit = new Workloads(name => methods
    .Single(method => method.GetCustomAttribute<UnmanagedCallersOnlyAttribute>()?.EntryPoint == name)
    .MethodHandle.GetFunctionPointer());
if (aot.VectorBits != jit.VectorBits)
{
    Console.Error.WriteLine(
        $"The library has {aot.VectorBits}-bit vectors and the JIT {jit.VectorBits}. "
        + "Set DOTNET_EnableAVX512=0 or DOTNET_EnableAVX2=0.");
    return 2;
}

// The JIT needs many calls, and pauses between them, to reach its final code.
var pairs = aot.All().Zip(jit.All(), (first, second) => (first.Name, Aot: first.Run, Jit: second.Run)).ToList();
for (int round = 0; round < 8; round++)
    pairs.ForEach(pair => Least(pair.Jit, seconds: 0.1));

Console.WriteLine($"{aot.VectorBits}-bit vectors; the least time of a call, in µs");
Console.WriteLine($"{"",-36}{"AOT",10}{"JIT",10}{"ratio",8}");
foreach ((string name, Action compiled, Action jitted) in pairs)
{
    (double first, double second) = (double.PositiveInfinity, double.PositiveInfinity);
    for (int round = 0; round < 5; round++)
        (first, second) = (Math.Min(first, Least(compiled, seconds: 0.04)), Math.Min(second, Least(jitted, seconds: 0.04)));
    Console.WriteLine($"{name,-36}{first * 1e6,10:F1}{second * 1e6,10:F1}{first / second,8:F2}");
}
return 0;

static double Least(Action action, double seconds)
{
    double least = double.PositiveInfinity;
    for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < seconds;)
    {
        long start = Stopwatch.GetTimestamp();
        action();
        least = Math.Min(least, (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency);
    }
    return least;
}
