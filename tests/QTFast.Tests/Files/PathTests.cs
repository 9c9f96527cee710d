using System.IO.Pipes;
using QTFast.Files;
using QTFast.Queues;

namespace QTFast.Tests.Files;

/// <summary>Paths that .NET and Unix read differently. "lk" leads to "real/sub", and x.json is 1 here and 2 in "real".</summary>
[Platform(Exclude = "Win")]
public sealed class PathTests
{
    private DirectoryInfo _folder = null!;

    [SetUp]
    public void MakeFolder()
    {
        _folder = Directory.CreateTempSubdirectory("qtfast-");
        Directory.CreateDirectory(At("real/sub"));
        Directory.CreateSymbolicLink(At("lk"), "real/sub");
        File.CreateSymbolicLink(At("through"), "lk/../x.json");
        File.CreateSymbolicLink(At("dangling"), "missing");
        File.CreateSymbolicLink(At("through-missing"), "missing/../x.json");
        File.CreateSymbolicLink(At("with-slash"), "x.json/");
        Save(At("x.json"), 1);
        Save(At("real/x.json"), 2);
    }

    [TearDown]
    public void RemoveFolder() => _folder.Delete(recursive: true);

    [Test]
    public void Dots_leave_the_directory_that_a_link_leads_to(
        [Values("lk/../x.json", "lk/.//../x.json", "lk/../../lk/../x.json", "real/../through", "through")] string name,
        [Values] bool isRelative)
    {
        string folder = isRelative ? Path.GetRelativePath(Directory.GetCurrentDirectory(), _folder.FullName) : _folder.FullName;
        string path = Path.Join(folder, name);
        Assert.That(Load(path), Is.EqualTo(2));
        Save(path, 3);
        Assert.That((Load(At("x.json")), Load(At("real/x.json"))), Is.EqualTo((1, 3)));
    }

    [TestCase("missing/../x.json")]
    [TestCase("x.json/../x.json")]
    [TestCase("dangling/../x.json")]
    [TestCase("through-missing")]
    [TestCase("with-slash")]
    [TestCase("x.json/.")]
    [TestCase("new/.")]
    public void Only_a_directory_has_dots(string name)
    {
        string[] before = Directory.GetFileSystemEntries(_folder.FullName);
        Assert.That(() => Load(At(name)), Throws.InstanceOf<IOException>().With.Message.Contain(At(name)));
        Assert.That(() => Save(At(name), 3), Throws.TypeOf<DirectoryNotFoundException>().With.Message.Contain(At(name)));
        Assert.That(() => AtomicFile.RequireWritable(At(name)), Throws.TypeOf<DirectoryNotFoundException>());
        Assert.That(Load(At("x.json")), Is.EqualTo(1));
        Assert.That(Directory.GetFileSystemEntries(_folder.FullName), Is.EquivalentTo(before));
    }

    [Test]
    public void A_directory_is_told_from_a_file_after_links_are_followed()
    {
        Directory.CreateDirectory(At("y.json"));
        Save(At("lk/../y.json"), 3);
        Assert.That(Load(At("lk/../y.json")), Is.EqualTo(3));
        Assert.That(() => Load(At("lk/../sub")), Throws.TypeOf<QtFileException>().With.Message.Contain("is a directory"));
        Assert.That(() => Save(At("lk/../sub"), 3), Throws.TypeOf<IOException>().With.Message.Contain("is a directory"));
    }

    [Test]
    public void A_loop_before_dots_is_refused()
    {
        File.CreateSymbolicLink(At("loop"), "loop");
        Assert.That(() => Load(At("loop/../x.json")), Throws.TypeOf<IOException>().With.Message.Contain("form a loop"));
        Assert.That(() => Save(At("loop/../x.json"), 3), Throws.TypeOf<IOException>().With.Message.Contain("form a loop"));
    }

    [Test]
    public void A_model_is_read_through_a_link()
    {
        const string Model = """{"model": "network", "queues": [{"arrivals": 1, "service": 4}, {"service": 1}]}""";
        File.WriteAllText(At("real/x.json"), Model);
        Assert.That(QueueModel.Load(At("lk/../x.json")).Solve().First.Utilisation, Is.EqualTo(0.25).Within(1e-10));
    }

    [Test]
    public void A_pipe_is_read_by_its_descriptor([Values("/dev/fd", "/dev/../dev/fd")] string folder)
    {
        using var writing = new AnonymousPipeServerStream(PipeDirection.Out);
        using var reading = writing.ClientSafePipeHandle;
        string path = $"{folder}/{reading.DangerousGetHandle()}";
        writing.Write(File.ReadAllBytes(At("real/x.json")));
        writing.SafePipeHandle.Dispose();
        Assert.That(Load(path), Is.EqualTo(2));
    }

    private static void Save(string path, double diagonal) => QtFile.Save(QtMatrix.Toeplitz([diagonal], [diagonal]), path);

    private static int Load(string path) => (int)QtFile.Load<double>(path)[0, 0];

    private string At(string name) => Path.Join(_folder.FullName, name);
}
