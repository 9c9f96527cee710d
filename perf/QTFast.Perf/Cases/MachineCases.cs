using System.Runtime.CompilerServices;
using QTFast.Kernels.Simd;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Perf.Cases;

/// <summary>What the hardware gives to code that does nothing else.</summary>
internal static class MachineCases
{
    public const string PeakName = "fma-peak";

    /// <summary>Long enough for the system to move the second thread to a core of its own.</summary>
    private const double PeakFlops = 4e9;

    public static Group Peak { get; } = new(
        "peak",
        "Multiply-adds on registers alone. What two threads gain here is the most that they can gain anywhere.",
        [Shared("fma", PeakFlops)],
        new("GFLOP/s on one thread", row => Show.Rate(row, WorkloadCases.OneThread)),
        Column.Speedup(WorkloadCases.TwoThreads, WorkloadCases.OneThread));

    public static Group Bandwidth { get; } = new(
        "bandwidth",
        "One thread reads an array, or copies its first half to its second.",
        [.. from kib in (int[])[16, 512, 8192, 262144] select Traffic(kib)],
        new("read, GB/s", row => Show.Rate(row, "read")),
        new("copy, GB/s", row => Show.Rate(row, "copy")));

    public static Group HandOver { get; } = new(
        "hand-over",
        "Short jobs of multiply-adds, of which a second thread is made to take half. It shows the least work worth sharing.",
        [.. from millions in (int[])[1, 3, 10, 30] select Shared($"{millions}-mflop", millions * 1e6)],
        Column.Speedup(WorkloadCases.TwoThreads, WorkloadCases.OneThread));

    /// <summary>The share of the peak that the managed code reaches, in a row that has <see cref="AtPeak"/>.</summary>
    public static Column[] AgainstPeak =>
    [
        new("managed, GFLOP/s", row => Show.Rate(row, "managed")),
        new("of peak", row => Show.Percent(row.Speedup("managed", PeakName))),
    ];

    /// <summary>So many flops at the core's peak. It is timed in turns with a kernel, and so at the same clock rate.</summary>
    public static Entrant AtPeak(double flops) => new(PeakName, () => MultiplyAdds(flops));

    private static Case Shared(string name, double flops) => new(
        name,
        [new(WorkloadCases.OneThread, () => MultiplyAdds(flops)), new(WorkloadCases.TwoThreads, () => Halves(flops))],
        flops);

    private static Trial MultiplyAdds(double flops)
    {
        var kernel = new Counting(flops, 1);
        return new(() => Dispatch.Run(ref kernel), () => kernel.Error);
    }

    private static Trial Halves(double flops)
    {
        var engine = new Engine(new() { Threads = 2 });
        (Trial first, Trial second) = (MultiplyAdds(flops / 2), MultiplyAdds(flops / 2));
        return new(
            () => engine.Both(double.PositiveInfinity, _ => first.Run(), _ => second.Run()),
            () => first.Error() + second.Error());
    }

    private static Case Traffic(int kib)
    {
        int length = kib * 1024 / sizeof(double);
        return new(kib < 1024 ? $"{kib}-kib" : $"{kib / 1024}-mib", [new("read", Read), new("copy", Copy)], kib * 1024.0);

        Trial Read()
        {
            var kernel = new Summing(Ones());
            return new(() => Dispatch.Run(ref kernel), () => Math.Abs(kernel.Sum / length - 1));
        }

        Trial Copy()
        {
            Mat<double> x = Ones();
            x[length - 1, 0] = 0;
            return new(() => x.Vector[..(length / 2)].CopyTo(x.Vector[(length / 2)..]), () => Math.Abs(x[length - 1, 0] - 1));
        }

        Mat<double> Ones()
        {
            Mat<double> x = Data.Zeros<double>(length, 1);
            x.Vector.Fill(1);
            return x;
        }
    }

    /// <summary>Counts by x ← 1 x + 1, in enough independent registers to hide the latency of every unit.</summary>
    private struct Counting(double flops, double one) : IKernel
    {
        public double Error { get; private set; }

        [MethodImpl(AggressiveOptimization)]
        public void Run<V>() where V : struct, IVector<V>
        {
            int chains = V.Registers >= 32 ? 20 : 12;
            long steps = (long)(flops / (2 * chains * V.Count));
            V unit = V.Broadcast(one);
            Four<V> a = default, b = default, c = default, d = default, e = default;
            for (long step = steps; step > 0; step--)
            {
                a.Step(unit);
                b.Step(unit);
                c.Step(unit);
                if (V.Registers < 32)
                    continue;
                d.Step(unit);
                e.Step(unit);
            }
            Error = Math.Abs((a.Sum + b.Sum + c.Sum + d.Sum + e.Sum) / (steps * chains * V.Count) - 1);
        }
    }

    private unsafe struct Summing(Mat<double> x) : IKernel
    {
        public double Sum { get; private set; }

        [MethodImpl(AggressiveOptimization)]
        public void Run<V>() where V : struct, IVector<V>
        {
            int length = x.Rows;
            fixed (double* first = x.Vector)
            {
                V a = V.Zero, b = V.Zero, c = V.Zero, d = V.Zero;
                for (double* p = first; p < first + length; p += 4 * V.Count)
                {
                    a += V.Load(p);
                    b += V.Load(p + V.Count);
                    c += V.Load(p + 2 * V.Count);
                    d += V.Load(p + 3 * V.Count);
                }
                Sum = V.Sum(a + b + (c + d));
            }
        }
    }

    private struct Four<V> where V : struct, IVector<V>
    {
        private V _a, _b, _c, _d;

        public readonly double Sum { [MethodImpl(AggressiveInlining)] get => V.Sum(_a + _b + (_c + _d)); }

        [MethodImpl(AggressiveInlining)]
        public void Step(V one)
        {
            _a = V.MultiplyAdd(_a, one, one);
            _b = V.MultiplyAdd(_b, one, one);
            _c = V.MultiplyAdd(_c, one, one);
            _d = V.MultiplyAdd(_d, one, one);
        }
    }
}
