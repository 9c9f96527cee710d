using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using QTFast.Kernels.Backends;
using QTFast.Native;
using QTFast.Native.Loading;
using QTFast.Native.OpenBlas;

namespace QTFast.Kernels.Tests.Native;

public sealed unsafe class ThreadSettingTests
{
    private static readonly ConcurrentBag<int> s_seen = [];
    private static delegate* unmanaged[Cdecl]<int> s_count;
    private static int s_inside, s_mockCount;

    [ThreadStatic]
    private static int t_openMpCount;

    private static (string, nint) Spy => ("dgemm_", (nint)(delegate* unmanaged[Cdecl]<void>)&RecordCount);

    [SetUp]
    public void Forget() => s_seen.Clear();

    [Test]
    public void OpenBlas_runs_on_one_thread_and_gets_its_setting_back()
    {
        SharedLibrary library = Doctored.Original("openblas");
        Assume.That(((delegate* unmanaged[Cdecl]<int>)library.Find("openblas_get_parallel"))(), Is.Not.Zero, "a threaded build");
        var set = (delegate* unmanaged[Cdecl]<int, void>)library.Find("openblas_set_num_threads");
        s_count = (delegate* unmanaged[Cdecl]<int>)library.Find("openblas_get_num_threads");
        int original = s_count();
        set(3);
        NativeBackend backend = Doctored.Backend("openblas", Spy);
        Threads.Run(8, _ => MultiplyOften(backend));
        int after = s_count();
        set(original);
        Assert.That(s_seen, Has.Count.EqualTo(8 * 20).And.All.EqualTo(1));
        Assert.That(after, Is.EqualTo(3));
    }

    [Test]
    public void Mkl_runs_on_one_thread_and_each_caller_gets_its_setting_back()
    {
        SharedLibrary library = Doctored.Original("mkl");
        var exchange = (delegate* unmanaged[Cdecl]<int, int>)library.Find("MKL_Set_Num_Threads_Local");
        s_count = (delegate* unmanaged[Cdecl]<int>)library.Find("MKL_Get_Max_Threads");
        NativeBackend backend = Doctored.Backend("mkl", Spy);
        var after = new int[8];
        Threads.Run(8, index =>
        {
            _ = exchange(index);
            MultiplyOften(backend);
            backend.Fourier.Forward(new Complex[64]);
            after[index] = exchange(0);
        });
        Assert.That(s_seen, Has.Count.EqualTo(8 * 20).And.All.EqualTo(1));
        Assert.That(after, Is.EqualTo(Enumerable.Range(0, 8)));
    }

    [Test]
    public void An_OpenMP_build_is_told_through_OpenMP()
    {
        s_count = &GetOpenMpCount;
        NativeBackend backend = Doctored.Backend(
            "openblas",
            Spy,
            ("openblas_get_parallel", (nint)(delegate* unmanaged[Cdecl]<int>)&Two),
            ("omp_get_max_threads", (nint)s_count),
            ("omp_set_num_threads", (nint)(delegate* unmanaged[Cdecl]<int, void>)&SetOpenMpCount));
        t_openMpCount = 5;
        MultiplyOften(backend);
        Assert.That(s_seen, Has.Count.EqualTo(20).And.All.EqualTo(1));
        Assert.That(t_openMpCount, Is.EqualTo(5));
    }

    [Test]
    public void A_sequential_build_has_one_caller_at_a_time()
    {
        NativeBackend backend = Doctored.Backend(
            "openblas",
            ("openblas_get_parallel", (nint)(delegate* unmanaged[Cdecl]<int>)&Zero),
            ("dgemm_", (nint)(delegate* unmanaged[Cdecl]<void>)&RecordCallers));
        Threads.Run(8, _ => MultiplyOften(backend));
        Assert.That(s_seen, Has.Count.EqualTo(8 * 20).And.All.EqualTo(1));
    }

    [Test]
    public void The_setting_comes_back_after_a_routine_fails()
    {
        s_mockCount = 1;
        NativeBackend backend = Doctored.Backend(
            "openblas",
            ("openblas_get_num_threads", (nint)(delegate* unmanaged[Cdecl]<int>)&GetMockCount),
            ("openblas_set_num_threads", (nint)(delegate* unmanaged[Cdecl]<int, void>)&SetMockCount),
            ("dgees_", MockLapack.FailingGees(complex: false)));
        (s_mockCount, MockLapack.Info) = (4, -4);
        Assert.That(
            () => backend.Real.Schur(new(new double[1], 1, 1), default, new Complex[1]), Throws.InvalidOperationException);
        Assert.That(s_mockCount, Is.EqualTo(4));
    }

    [Test]
    public void A_setting_that_the_host_makes_during_a_call_stands()
    {
        var setting = new GlobalThreadSetting(
            (nint)(delegate* unmanaged[Cdecl]<int>)&GetMockCount, (nint)(delegate* unmanaged[Cdecl]<int, void>)&SetMockCount, 8);
        s_mockCount = 4;
        using (setting.OneThread())
            s_mockCount = 6;
        Assert.That(s_mockCount, Is.EqualTo(6));
        using (setting.OneThread())
        {
            s_mockCount = 2;
            using (setting.OneThread())
                Assert.That(s_mockCount, Is.EqualTo(1));
        }
        Assert.That(s_mockCount, Is.EqualTo(2));
    }

    private static void MultiplyOften(NativeBackend backend)
    {
        var a = new MatrixSpan<double>(new double[4], 2, 2);
        for (int i = 0; i < 20; i++)
            backend.Real.Multiply(1, a, Op.None, a, Op.None, 0, new(new double[4], 2, 2));
    }

    // In the C convention, the caller removes the arguments, so these may ignore them.
    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void RecordCount()
    {
        Thread.Yield();
        s_seen.Add(s_count());
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void RecordCallers()
    {
        s_seen.Add(Interlocked.Increment(ref s_inside));
        Thread.Yield();
        Interlocked.Decrement(ref s_inside);
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static int Zero() => 0;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static int Two() => 2;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static int GetOpenMpCount() => t_openMpCount;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void SetOpenMpCount(int count) => t_openMpCount = count;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static int GetMockCount() => s_mockCount;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void SetMockCount(int count) => s_mockCount = count;
}
