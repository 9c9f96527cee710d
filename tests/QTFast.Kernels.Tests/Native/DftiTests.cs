using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using QTFast.Kernels.Backends;
using QTFast.Kernels.Managed;
using QTFast.Native.Loading;
using QTFast.Native.Mkl;

namespace QTFast.Kernels.Tests.Native;

public sealed unsafe class DftiTests
{
    private static delegate* unmanaged[Cdecl]<nint, CLong> s_commit, s_free;
    private static int s_committed, s_freed;

    private static IFourier Fourier => TestBackends.Get("mkl").Fourier;

    private static (string, nint) CountedFree => ("DftiFreeDescriptor", (nint)(delegate* unmanaged[Cdecl]<nint, CLong>)&Free);

    [SetUp]
    public void StartCounting()
    {
        s_commit = (delegate* unmanaged[Cdecl]<nint, CLong>)Doctored.Original("mkl").Find("DftiCommitDescriptor");
        s_free = (delegate* unmanaged[Cdecl]<nint, CLong>)Doctored.Original("mkl").Find("DftiFreeDescriptor");
        s_committed = s_freed = 0;
    }

    [Test]
    public void Transforms_agree_with_the_definition([Values] bool guardBefore)
    {
        Assert.That(Fourier, Is.TypeOf<DftiFourier>());
        var random = new Random(1);
        foreach (int n in Enumerable.Range(1, 33).Concat([64, 96, 160, 256, 640]))
        {
            using var memory = new GuardedMemory(guardBefore);
            Complex[] z = random.Vector<Complex>(n);
            Span<Complex> forward = memory.Copy<Complex>(z), backward = memory.Copy<Complex>(z);
            Fourier.Forward(forward);
            Fourier.Backward(backward);
            AssertClose(forward.ToArray(), Dft(z, -1));
            AssertClose(backward.ToArray(), Dft(z, +1));
            if (n % 2 != 0)
                continue;

            double[] x = random.Vector<double>(n);
            Span<double> signal = memory.Copy<double>(x);
            Span<Complex> spectrum = memory.Copy<Complex>(new Complex[n / 2 + 1]);
            Fourier.Forward(signal, spectrum);
            Assert.That(signal.ToArray(), Is.EqualTo(x));
            AssertClose(spectrum.ToArray(), Dft([.. x.Select(value => (Complex)value)], -1)[..(n / 2 + 1)]);
            Fourier.Backward(spectrum, signal);
            Assert.That(signal.ToArray(), Is.EqualTo(x.Select(value => n * value)).Within(1e-14 * n));
        }
    }

    [Test]
    public void Eight_threads_with_mixed_lengths_get_the_right_transforms()
    {
        // More lengths than the cache holds, so that descriptors are freed while others are in use.
        var random = new Random(2);
        Complex[][] inputs = [.. Enumerable.Range(1, DftiFourier.MostIdleDescriptors + 16).Select(random.Vector<Complex>)];
        Complex[][] expected = [.. inputs.Select(z => Dft(z, -1))];
        IFourier fourier = Fourier;
        var errors = new double[8];
        Threads.Run(8, index =>
        {
            var order = new Random(index);
            for (int repeat = 0; repeat < 300; repeat++)
            {
                int i = order.Next(inputs.Length);
                Complex[] z = [.. inputs[i]];
                fourier.Forward(z);
                errors[index] = Math.Max(errors[index], Error(z, expected[i]));
            }
        });
        Assert.That(errors, Is.All.InRange(0, 1e-14));
    }

    [Test]
    public void Descriptors_are_reused_and_their_number_is_bounded()
    {
        IFourier fourier = Doctored.Backend(
            "mkl", CountedFree, ("DftiCommitDescriptor", (nint)(delegate* unmanaged[Cdecl]<nint, CLong>)&Commit)).Fourier;
        int lengths = DftiFourier.MostIdleDescriptors + 10;
        for (int n = 1; n <= lengths; n++)
        {
            fourier.Forward(new Complex[n]);
            fourier.Backward(new Complex[1]);
        }
        Assert.That((s_committed, s_freed), Is.EqualTo((lengths, 10)));
    }

    [Test]
    public void A_failure_is_reported_and_its_descriptor_freed()
    {
        IFourier fourier = Doctored.Backend(
            "mkl", CountedFree, ("DftiCommitDescriptor", (nint)(delegate* unmanaged[Cdecl]<CLong>)&OutOfMemory)).Fourier;
        Assert.That(() => fourier.Forward(new Complex[8]), Throws.InvalidOperationException.With.Message.Contains("memory"));
        Assert.That(s_freed, Is.EqualTo(1));
    }

    [Platform(Exclude = "Win")]
    [TestCase("DftiCreateDescriptor_d_1d")]
    [TestCase("DftiSetValue")]
    [TestCase("DftiComputeForward")]
    [TestCase("DftiComputeBackward")]
    public void A_variadic_function_is_told_that_it_gets_no_floating_point_arguments(string function)
    {
        // Fails with AL as its status unless that is zero. It starts at an odd address, since a caller may leave that in RAX.
        byte[] real = BitConverter.GetBytes(Doctored.Original("mkl").Find(function));
        nint checker = 1 + Variadic.Executable(
        [
            0x90, // nop
            0x0F, 0xB6, 0xC0, // movzx eax, al
            0x85, 0xC0, // test eax, eax
            0x74, 0x01, // jz over the ret
            0xC3, // ret
            0x49, 0xBB, .. real, // mov r11, real
            0x41, 0xFF, 0xE3, // jmp r11
        ]);
        IFourier fourier = Doctored.Backend("mkl", (function, checker)).Fourier;
        Assert.That(fourier, Is.TypeOf<DftiFourier>());
        (double[] x, Complex[] spectrum) = ([1, 2, 3, 4], new Complex[3]);
        fourier.Forward(x, spectrum);
        fourier.Backward(spectrum, x);
        Assert.That(x, Is.EqualTo(new[] { 4.0, 8, 12, 16 }).Within(1e-14));
    }

    [Test]
    public void Without_DFTI_the_managed_transforms_serve() =>
        Assert.That(Doctored.Backend("mkl", ("DftiComputeBackward", 0)).Fourier, Is.SameAs(ManagedBackend.Instance.Fourier));

    [TestCase(0, 1)]
    [TestCase(7, 4)]
    [TestCase(8, 4)]
    public void Lengths_that_do_not_match_are_refused(int length, int spectrum)
    {
        Assert.That(() => Fourier.Forward(new double[length], new Complex[spectrum]), Throws.ArgumentException);
        Assert.That(() => Fourier.Backward(new Complex[spectrum], new double[length]), Throws.ArgumentException);
    }

    [Test]
    public void Warm_transforms_allocate_nothing()
    {
        IFourier fourier = Fourier;
        (Complex[] z, double[] x, Complex[] spectrum) = (new Complex[256], new double[256], new Complex[129]);
        long allocated = 0;
        for (int pass = 0; pass < 2; pass++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            fourier.Forward(z);
            fourier.Backward(z);
            fourier.Forward(x, spectrum);
            fourier.Backward(spectrum, x);
            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }
        Assert.That(allocated, Is.Zero);
    }

    private static Complex[] Dft(Complex[] z, int sign) =>
    [
        .. z.Select((_, k) => z
            .Select((value, j) => value * Complex.FromPolarCoordinates(1, sign * Math.Tau * ((long)j * k % z.Length) / z.Length))
            .Aggregate(Complex.Add)),
    ];

    private static double Error(Complex[] actual, Complex[] expected) =>
        Math.Sqrt(actual.Zip(expected, (a, b) => Scalar.AbsSquared(a - b)).Sum() / expected.Sum(Scalar.AbsSquared));

    private static void AssertClose(Complex[] actual, Complex[] expected) =>
        Assert.That(Error(actual, expected), Is.InRange(0, 1e-14), $"length {actual.Length}");

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static CLong Commit(nint descriptor)
    {
        s_committed++;
        return s_commit(descriptor);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static CLong Free(nint descriptor)
    {
        s_freed++;
        return s_free(descriptor);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static CLong OutOfMemory() => new(1);
}
