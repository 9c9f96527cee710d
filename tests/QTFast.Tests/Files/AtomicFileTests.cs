using System.Diagnostics;
using System.Runtime.Versioning;
using QTFast.Files;

namespace QTFast.Tests.Files;

public sealed class AtomicFileTests
{
    private DirectoryInfo _folder = null!;

    [SetUp]
    public void MakeFolder() => _folder = Directory.CreateTempSubdirectory("qtfast-");

    [TearDown]
    public void RemoveFolder() => _folder.Delete(recursive: true);

    [TestCase("a.json", "{")]
    [TestCase("a.NPZ", "PK")]
    [TestCase("a", "{")]
    public void The_extension_chooses_the_format_and_the_content_tells_it(string name, string start)
    {
        QtFile.Save(QtMatrix.Toeplitz([2, 3], [2]), At(name));
        Assert.That(File.ReadAllText(At(name)), Does.StartWith(start));
        File.Move(At(name), At("b.npz"));
        Assert.That(QtFile.Load<double>(At("b.npz"))[8, 7], Is.EqualTo(3));
        QtFile.Save(FiniteQtMatrix.Identity<double>(5), At(name));
        Assert.That(File.ReadAllText(At(name)), Does.StartWith(start));
        Assert.That(Names(), Is.EquivalentTo(new[] { name, "b.npz" }));
    }

    [TestCase("")]
    [TestCase("the old contents")]
    public void The_old_file_stands_until_the_new_one_is_whole(string old)
    {
        File.WriteAllText(At("a"), old);
        AtomicFile.Write(At("a"), stream =>
        {
            stream.Write("new"u8);
            stream.Flush();
            Assert.That(File.ReadAllText(At("a")), Is.EqualTo(old));
        });
        Assert.That(File.ReadAllText(At("a")), Is.EqualTo("new"));
    }

    [Test]
    public void A_failure_leaves_the_old_file_and_nothing_else([Values("a", "b")] string name)
    {
        File.WriteAllText(At("a"), "old");
        Assert.Throws<OperationCanceledException>(() => AtomicFile.Write(At(name), stream =>
        {
            stream.Write(new byte[100_000]);
            throw new OperationCanceledException();
        }));
        Assert.That(File.ReadAllText(At("a")), Is.EqualTo("old"));
        Assert.That(Names(), Is.EqualTo(new[] { "a" }));
    }

    [Test]
    public void A_path_that_cannot_be_written_is_named()
    {
        Assert.That(() => Write("none/a"), Throws.TypeOf<DirectoryNotFoundException>().With.Message.Contain(At("none/a")));
        Assert.That(() => Write(""), Throws.TypeOf<IOException>().With.Message.Contain("it is a directory"));
        Assert.That(Names(), Is.Empty);
    }

    [Test]
    public void The_longest_name_can_be_written() =>
        Assert.That(File.ReadAllText(Write(new string('a', 255))), Is.EqualTo("new"));

    [Test, Platform(Exclude = "Win"), UnsupportedOSPlatform("windows")]
    public void Permissions_are_kept([Values(0b110_000_000, 0b111_110_110)] int mode)
    {
        File.SetUnixFileMode(Write("a"), (UnixFileMode)mode);
        Assert.That(File.GetUnixFileMode(Write("a")), Is.EqualTo((UnixFileMode)mode));
    }

    [Test, Platform(Exclude = "Win")]
    public void Links_are_followed_as_the_system_follows_them()
    {
        Directory.CreateDirectory(At("deep/inner"));
        Directory.CreateSymbolicLink(At("short"), "deep/inner");
        File.CreateSymbolicLink(At("deep/inner/link"), "../target");
        File.CreateSymbolicLink(At("absolute"), At("short/link"));
        Assert.That(File.ReadAllText(Write("short/link")), Is.EqualTo("new"));
        File.WriteAllText(At("deep/target"), "old");
        Write("absolute");
        Assert.That(File.ReadAllText(At("deep/target")), Is.EqualTo("new"));
        Assert.That(new FileInfo(At("deep/inner/link")).LinkTarget, Is.EqualTo("../target"));

        File.CreateSymbolicLink(At("loop"), "loop");
        Assert.That(() => Write("loop"), Throws.TypeOf<IOException>().With.Message.Contain("form a loop"));
    }

    [Test, Platform(Exclude = "Win")]
    public void A_pipe_is_written_through_and_read([Values("pipe.json", "pipe.npz")] string name)
    {
        using (var mkfifo = Process.Start("mkfifo", [At(name)]))
            mkfifo.WaitForExit();
        Task<QtMatrix<double>> reading = Task.Run(() => QtFile.Load<double>(At(name)));
        QtFile.Save(QtMatrix.Toeplitz([2, 3], [2]), At(name));
        Assert.That(reading.WaitAsync(TimeSpan.FromMinutes(1)).Result[1, 0], Is.EqualTo(3));
        Assert.That(new FileInfo(At(name)).Length, Is.Zero);
    }

    [Test, Platform("Linux")]
    public void An_open_descriptor_keeps_its_file_and_what_is_in_it()
    {
        using (var log = new FileStream(At("log"), FileMode.Create, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0))
        {
            log.Write("old "u8);
            AtomicFile.Write($"/dev/fd/{log.SafeFileHandle.DangerousGetHandle()}", stream => stream.Write("new"u8));
        }
        Assert.That(File.ReadAllText(At("log")), Is.EqualTo("old new"));
    }

    private string At(string name) => Path.Join(_folder.FullName, name);

    private string[] Names() => [.. _folder.GetFileSystemInfos().Select(entry => entry.Name)];

    private string Write(string name)
    {
        AtomicFile.Write(At(name), stream => stream.Write("new"u8));
        return At(name);
    }
}
