using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using QTFast.Native;
using QTFast.Native.Loading;
using QTFast.Native.Mkl;
using QTFast.Native.OpenBlas;

namespace QTFast.Kernels.Tests.Native;

public sealed unsafe class LoadingTests
{
    private static int s_threadingLayer;
    private DirectoryInfo _folder = null!;

    [SetUp]
    public void CreateFolder() => _folder = Directory.CreateTempSubdirectory("qtfast");

    [TearDown]
    public void DeleteFolder() => _folder.Delete(recursive: true);

    [TestCase("LINUX", "libmkl_rt.so.3", "libmkl_rt.so.2", "libmkl_rt.so.1", "libmkl_rt.so")]
    [TestCase("WINDOWS", "mkl_rt.3.dll", "mkl_rt.2.dll", "mkl_rt.1.dll", "mkl_rt.dll")]
    [TestCase("OSX", "libmkl_rt.3.dylib", "libmkl_rt.2.dylib", "libmkl_rt.1.dylib", "libmkl_rt.dylib")]
    public void Mkl_is_sought_in_order_under_each_name(string system, params string[] names)
    {
        Place[] places = [.. MklLibrary.Instance.Places(_ => _folder.FullName, OSPlatform.Create(system))];
        Assert.That(
            places.Select(place => place.Source).Distinct(),
            Is.EqualTo(new[] { "QTFAST_MKL_PATH", "beside the application", "MKLROOT", "system loader" }));
        Assert.That(places.Select(place => Path.GetFileName(place.File)).Chunk(names.Length), Is.All.EqualTo(names));
    }

    [Test]
    public void OpenBlas_is_sought_by_its_variable_and_then_by_the_loader() =>
        Assert.That(
            OpenBlasLibrary.Instance.Places(_ => "mine.so", OSPlatform.Linux).Select(place => place.File),
            Is.EqualTo(new[] { Path.GetFullPath("mine.so"), "libopenblas.so.0", "libopenblas.so" }));

    [Test, Platform("Linux")]
    public void A_file_with_only_a_versioned_name_is_found_under_MKLROOT()
    {
        var mkl = (NativeBackend)TestBackends.Get("mkl");
        File.CreateSymbolicLink(Path.Combine(_folder.CreateSubdirectory("lib").FullName, "libmkl_rt.so.2"), mkl.File);
        SearchResult search = MklLibrary.Instance.Search(
            MklLibrary.Instance.Places(variable => variable == "MKLROOT" ? _folder.FullName : null, OSPlatform.Linux));
        Assert.That(search.Backend, Is.SameAs(mkl));
        Assert.That(search.Failures[0], Is.EqualTo("QTFAST_MKL_PATH: not set"));
        Assert.That(search.Failures[^1], Does.EndWith("libmkl_rt.so.3: no such file"));
    }

    [Test, Platform("Linux")]
    public void Dots_in_the_path_of_a_library_are_taken_after_links([Values("", "libopenblas.so")] string name)
    {
        var openBlas = (NativeBackend)TestBackends.Get("openblas");
        _folder.CreateSubdirectory("real/sub");
        Directory.CreateSymbolicLink(Path.Join(_folder.FullName, "lk"), "real/sub");
        File.CreateSymbolicLink(Path.Join(_folder.FullName, "real/libopenblas.so"), openBlas.File);
        Assert.That(OpenBlasLibrary.Instance.Search(Path.Join(_folder.FullName, "lk/..", name)).Backend, Is.SameAs(openBlas));
        Assert.That(
            Refusal(OpenBlasLibrary.Instance, Path.Join(_folder.FullName, "missing/../real", name)),
            Does.Contain("there is no directory"));
    }

    [Test]
    public void Each_library_says_what_it_is()
    {
        Assert.That(((NativeBackend)TestBackends.Get("mkl")).Version, Does.Contain("Math Kernel Library"));
        var openBlas = (NativeBackend)TestBackends.Get("openblas");
        Assert.That(openBlas.Version, Does.StartWith("OpenBLAS"));
        Assert.That(openBlas.File, Does.Exist);
        Assert.That(openBlas.Absent, Is.EqualTo(new[] { "FFT" }));
    }

    [Test]
    public void Another_library_is_refused() =>
        Assert.That(Refusal(MklLibrary.Instance, ((NativeBackend)TestBackends.Get("openblas")).File), Does.Contain("not MKL"));

    [TestCase(0)]
    [TestCase(1000)]
    public void A_file_that_is_no_library_is_refused(int length)
    {
        string file = Path.Combine(_folder.FullName, "libmkl_rt.so");
        File.WriteAllText(file, new string('x', length));
        Assert.That(Refusal(MklLibrary.Instance, file), Does.Contain("cannot be loaded"));
    }

    [Test, Platform("Linux")]
    public void A_half_copied_library_is_refused()
    {
        string file = Path.Combine(_folder.FullName, "libopenblas.so.0");
        using FileStream whole = File.OpenRead(((NativeBackend)TestBackends.Get("openblas")).File);
        var start = new byte[1 << 16];
        whole.ReadExactly(start);
        File.WriteAllBytes(file, start);
        Assert.That(Refusal(OpenBlasLibrary.Instance, file), Does.Contain("cut short"));
    }

    [Test, Platform("Linux")]
    public void OpenBlas_with_64_bit_integers_is_refused()
    {
        const string Name = "libopenblas64.so.0";
        if (!NativeLibrary.TryLoad(Name, out _))
            TestBackends.Missing($"{Name} is not installed.");
        SearchResult search = OpenBlasLibrary.Instance.Search([new("test", Name)]);
        Assert.That(search.Backend, Is.Null);
        Assert.That(search.Failures.Single(), Does.Contain("64-bit integers"));
    }

    [Test]
    public void Mkl_switched_to_64_bit_integers_is_refused()
    {
        // MKL_INTERFACE_LAYER=ILP64 puts the routines that end in _64 behind the plain names, as this does.
        Assert.That(Doctored.Bind("mkl", out string refusal, ("dgetrf_", Doctored.Original("mkl").Find("dgetrf_64"))), Is.Null);
        Assert.That(refusal, Does.Contain("64-bit integers"));
    }

    [Test]
    public void A_build_without_LAPACK_is_refused()
    {
        Assert.That(Doctored.Bind("openblas", out string refusal, ("dgetrf_", 0), ("dgetrf", 0)), Is.Null);
        Assert.That(refusal, Does.Contain("no LAPACK"));
    }

    [TestCase("")]
    [TestCase("64_")]
    public void The_OpenBLAS_of_a_Python_wheel_is_recognised(string suffix)
    {
        SharedLibrary original = Doctored.Original("openblas");
        var renamed = new SharedLibrary("wheel", symbol =>
            symbol.StartsWith("scipy_", StringComparison.Ordinal) && symbol.EndsWith(suffix, StringComparison.Ordinal)
                ? original.Find(symbol["scipy_".Length..^suffix.Length])
                : 0);
        SharedLibrary found = OpenBlasLibrary.Instance.Respelled(renamed);
        Assert.That(found.Find("openblas_get_config"), Is.EqualTo(original.Find("openblas_get_config")));
        Assert.That(found.FindFortran("dgemm"), Is.EqualTo(original.FindFortran("dgemm")));
    }

    [Test]
    public void The_front_of_Mkl_is_called_only_if_it_can_load_the_rest()
    {
        Assume.That(Environment.GetEnvironmentVariable("MKL_THREADING_LAYER"), Is.Null);
        Assume.That(NativeLibrary.TryLoad("libiomp5.so", out _), Is.False);
        string file = Touch("libmkl_rt.so.2");
        var front = new SharedLibrary(file, _ => (nint)(delegate* unmanaged[Cdecl]<int, int>)&SetThreadingLayer);
        Assert.That(MklRuntime.Prepare(front), Does.Contain("mkl_core"));

        Touch("libmkl_core.so.2");
        Assert.That(MklRuntime.Prepare(front), Does.Contain("kernels for this processor"));

        Touch("libmkl_def.so.2");
        s_threadingLayer = -1;
        Assert.That(MklRuntime.Prepare(front), Is.Null);
        Assert.That(s_threadingLayer, Is.EqualTo(1), "sequential, for want of an OpenMP runtime");

        Array.ForEach(["libiomp5.so", "libiomp5.dylib", "libiomp5md.dll"], name => Touch(name));
        s_threadingLayer = -1;
        Assert.That(MklRuntime.Prepare(front), Is.Null);
        Assert.That(s_threadingLayer, Is.EqualTo(-1), "left to the host");
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static int SetThreadingLayer(int layer) => s_threadingLayer = layer;

    private string Touch(string name)
    {
        string file = Path.Combine(_folder.FullName, name);
        File.WriteAllBytes(file, []);
        return file;
    }

    private static string Refusal(LibraryKind kind, string file)
    {
        SearchResult search = kind.Search(file);
        Assert.That(search.Backend, Is.Null);
        Assert.That(search.Failures.Single(), Does.Contain(file));
        return search.Failures.Single();
    }
}
