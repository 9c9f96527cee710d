using QTFast.Backends;
using QTFast.Kernels.Simd;

namespace QTFast.Tests.Backends;

public sealed class BackendTests
{
    [Test]
    public void Names_choose_back_ends()
    {
        Assert.That(Backend.FromName("auto"), Is.SameAs(Backend.Auto));
        Assert.That(Backend.FromName("Managed"), Is.SameAs(Backend.Managed));
        Assert.That((Backend.Auto.Name, Backend.Managed.Name), Is.EqualTo(("auto", "managed")));
        Assert.That(
            () => Backend.FromName("cuda"), Throws.ArgumentException.With.Message.Contains("auto, managed, mkl, openblas"));
    }

    [Test]
    public void The_managed_description_gives_the_vector_width() =>
        Assert.That(Backend.Managed.Description, Does.StartWith($"{Dispatch.Bits}-bit"));

    [Test]
    public void OpenBlas_is_found_by_name_and_described()
    {
        Assert.That(TestBackends.Get("openblas"), Is.SameAs(Backend.FromName("openblas").Routines));
        Assert.That(Backend.OpenBlas().Description, Does.StartWith("OpenBLAS").And.EndWith("served by managed code: FFT"));
    }

    [Test]
    public void Mkl_is_found_by_path_and_described()
    {
        Assert.That(TestBackends.Get("mkl"), Is.SameAs(Backend.Mkl(TestBackends.MklPath).Routines));
        Assert.That(Backend.Mkl(TestBackends.MklPath).Description, Does.Contain("Math Kernel Library").And.Contain("file: "));
    }

    [Test]
    public void Back_ends_are_equal_when_their_library_is_the_same()
    {
        TestBackends.Get("openblas");
        TestBackends.Get("mkl");
        Backend first = Backend.OpenBlas(), second = Backend.FromName("OpenBLAS");
        Assert.That(second, Is.EqualTo(first));
        Assert.That(second.GetHashCode(), Is.EqualTo(first.GetHashCode()));
        Assert.That(new QtContext { Backend = second }, Is.EqualTo(new QtContext { Backend = first }));

        Backend mkl = Backend.Mkl(TestBackends.MklPath);
        Assert.That(Backend.Mkl(TestBackends.MklPath), Is.EqualTo(mkl));
        Assert.That(new[] { first, mkl, Backend.Managed, Backend.Auto }, Is.Unique);
    }

    [Test]
    public void A_missing_library_is_an_error_that_lists_each_place()
    {
        DirectoryInfo empty = Directory.CreateTempSubdirectory("qtfast");
        BackendUnavailableException error = Assert.Throws<BackendUnavailableException>(() => Backend.Mkl(empty.FullName))!;
        empty.Delete();
        Assert.That(error.BackendName, Is.EqualTo("mkl"));
        Assert.That(error.Attempts, Has.Count.EqualTo(4).And.All.Contains(empty.FullName).And.All.EndsWith("no such file"));
        Assert.That(error.Attempts.All(error.Message.Contains));
    }

    [Test]
    public void A_blank_path_is_refused() => Assert.That(() => Backend.OpenBlas(" "), Throws.ArgumentException);
}
