using System.Text.Json;
using QTFast.Cli.Running;
using SkiaSharp;

namespace QTFast.Cli.Tests;

/// <summary>What a command ended with, and printed.</summary>
internal sealed record Ending(int Code, string Out, string Error)
{
    public string Cause => Error.Split('\n')[0];
}

/// <summary>Runs commands in this process, on the files of a new folder.</summary>
internal abstract class ToolFixture
{
    /// <summary>The matrices that every test finds in its folder. The blocks are those of two queues in tandem.</summary>
    private static readonly Dictionary<string, string> s_matrices = new()
    {
        ["a"] = """{"column": [2.5, -1], "row": [2.5, -0.75, 0.125], "u": [[0.5], [0.25]], "v": [[1]]}""",
        ["b"] = """{"column": [3, 0.5], "row": [3, -1]}""",
        ["c"] = """{"column": [1, 0.5], "row": [1], "correction": [[1, 2], [3, -4]]}""",
        ["small"] = """{"column": [0.1, 0.3], "row": [0.1, -0.2], "correction": [[0.2]]}""",
        ["z"] = """{"column": {"re": [3, 0.5], "im": [1, -0.5]}, "row": {"re": [3, -1], "im": [1, 0.25]}}""",
        ["zero"] = "{}",
        ["one"] = """{"column": [1], "row": [1]}""",
        ["minus"] = """{"column": [-1], "row": [-1]}""",
        ["down"] = """{"column": [1.5], "row": [1.5]}""",
        ["local"] = """{"column": [-4.5], "row": [-4.5, 1], "correction": [[2]]}""",
        ["up"] = """{"column": [0, 2], "row": [0]}""",
        ["local0"] = """{"column": [-3], "row": [-3, 1], "correction": [[2]]}""",
        ["fa"] = """{"size": [40, 40], "column": [2, -1], "row": [2, -0.5], "correction": [[1]], "w": [[1]], "z": [[1]]}""",
        ["fb"] = """{"size": [40, 40], "column": [3, 0.5], "row": [3, -1]}""",
        ["fc"] = """{"size": [40, 40], "column": [0.1, 0.05], "row": [0.1], "correction": [[0.1, 0.2]]}""",
    };

    protected string Folder { get; private set; } = "";

    [SetUp]
    public void MakeFolder()
    {
        Folder = Directory.CreateTempSubdirectory("qtfast-").FullName;
        foreach ((string name, string json) in s_matrices)
            Write($"{name}.json", json);
    }

    [TearDown]
    public void RemoveFolder() => Directory.Delete(Folder, recursive: true);

    protected string At(string name) => Path.Join(Folder, name);

    protected void Write(string name, string text) => File.WriteAllText(At(name), text);

    /// <summary>Runs a command line. A word that ends like a file's name is taken to be in the folder.</summary>
    protected Ending Run(string line, CancellationToken cancellation = default)
    {
        using StringWriter output = new(), error = new();
        string[] args = [.. line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(Locate)];
        ExitCode code = Tool.Run(args, new(output, error) { Cancellation = cancellation });
        return new((int)code, output.ToString().ReplaceLineEndings("\n"), error.ToString().ReplaceLineEndings("\n"));

        string Locate(string word) => Path.GetExtension(word) is ".json" or ".npz" or ".png" or ".csv" ? At(word) : word;
    }

    /// <summary>Runs a command that must succeed and say nothing on standard error, and returns what it printed.</summary>
    protected string Succeed(string line)
    {
        Ending ending = Run(line);
        Assert.That((ending.Code, ending.Error), Is.EqualTo((0, "")), line);
        return ending.Out;
    }

    /// <summary>Runs a computing command with its result in x.json, and returns its report.</summary>
    protected JsonElement Report(string line)
    {
        Succeed($"{line} -o x.json --report report.json");
        return Json("report.json");
    }

    protected JsonElement Json(string name) => JsonElement.Parse(File.ReadAllText(At(name)));

    protected SKBitmap Picture(string name) => SKBitmap.Decode(At(name));

    protected static double[] Numbers(JsonElement array) => [.. array.EnumerateArray().Select(number => number.GetDouble())];

    /// <summary>The number of dark pixels in the band where a picture's title is.</summary>
    protected static int TitleInk(SKBitmap picture) => picture.Pixels.Take(40 * picture.Width).Count(pixel => pixel.Red < 100);
}
