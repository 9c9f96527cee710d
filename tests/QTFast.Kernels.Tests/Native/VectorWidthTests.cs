using System.Globalization;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using QTFast.Kernels.Simd;

namespace QTFast.Kernels.Tests.Native;

public sealed class VectorWidthTests
{
    /// <summary>
    /// A run that switches wide instructions off names the width that it expects, lest a renamed switch do nothing.
    /// </summary>
    [Test]
    public void Kernels_run_at_the_expected_width()
    {
        int expected = Environment.GetEnvironmentVariable("QTFAST_EXPECT_BITS") is { } bits
            ? int.Parse(bits, CultureInfo.InvariantCulture)
            : DefaultBits();
        var probe = new Probe();
        Dispatch.Run(ref probe);
        Assert.That((Dispatch.Bits, probe.Bits), Is.EqualTo((expected, expected)));
    }

    private static int DefaultBits()
    {
        bool hostHasPreference = Environment.GetEnvironmentVariable("DOTNET_PreferredVectorBitWidth") is not null;
        if (hostHasPreference ? Vector512.IsHardwareAccelerated : Avx512F.IsSupported)
            return 512;
        return Vector256.IsHardwareAccelerated ? 256 : 128;
    }

    private struct Probe : IKernel
    {
        public int Bits;

        public void Run<V>() where V : struct, IVector<V> => Bits = 64 * V.Count;
    }
}
