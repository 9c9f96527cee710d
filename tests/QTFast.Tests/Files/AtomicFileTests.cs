using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Runtime.Versioning;
using QTFast.Files;
using QTFast.Native.Files;

namespace QTFast.Tests.Files;

public sealed class AtomicFileTests
{
    private const int Interrupted = 4;
    private const int InputOutputError = 5;
    private const int InvalidArgument = 22;
    private const int NoSpace = 28;
    private const int ReadOnlyFileSystem = 30;
    private const int NotSupportedOnLinux = 95;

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

    [TestCase("a", InputOutputError, 0, InputOutputError)]
    [TestCase("b", NoSpace, 0, NoSpace)]
    [TestCase("a", ReadOnlyFileSystem, 0, ReadOnlyFileSystem)]
    [TestCase("a", InvalidArgument, NoSpace, NoSpace)]
    [Platform(Exclude = "Win")]
    public void A_failed_sync_or_close_is_named_and_changes_nothing(string name, int ofSync, int ofClose, int cause)
    {
        File.WriteAllText(At("a"), "old");
        var failing = new FileSync(_ => ofSync, _ => ofClose);
        Assert.That(
            () => AtomicFile.Write(At(name), stream => stream.Write("new"u8), beforeRename: () => Write("other"), failing),
            Throws.TypeOf<IOException>().With.Message.Contain(At(name))
                .And.Message.Contain(Marshal.GetPInvokeErrorMessage(cause)));
        Assert.That(File.ReadAllText(At("a")), Is.EqualTo("old"));
        Assert.That(Names(), Is.EqualTo(new[] { "a" }));
    }

    [TestCase(InvalidArgument)]
    [TestCase(NotSupportedOnLinux)]
    [TestCase(Interrupted, Interrupted, 0)]
    [Platform("Linux")]
    public void A_sync_that_is_unsupported_or_interrupted_still_saves(params int[] errors)
    {
        var left = new Queue<int>(errors);
        AtomicFile.Write(At("a"), stream => stream.Write("new"u8), sync: new(Sync, _ => 0));
        Assert.That(File.ReadAllText(At("a")), Is.EqualTo("new"));
        Assert.That(left, Is.Empty);

        int Sync(int descriptor)
        {
            Assert.That(File.ReadAllText($"/dev/fd/{descriptor}"), Is.EqualTo("new"));
            return left.Dequeue();
        }
    }

    /// <summary>Linux answers EINVAL for /dev/null, and so this reaches the real fsync, errno and close.</summary>
    [Test, Platform("Linux")]
    public void The_system_may_have_no_sync_for_a_file()
    {
        using var device = new FileStream("/dev/null", FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        Assert.That(FileSync.OfSystem.FlushToDisk(device), Is.Null);
    }

    [Test]
    public void A_failure_before_the_rename_leaves_the_old_file()
    {
        File.WriteAllText(At("a"), "old");
        Assert.Throws<DirectoryNotFoundException>(
            () => AtomicFile.Write(At("a"), stream => stream.Write("new"u8), beforeRename: () => Write("none/b")));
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
