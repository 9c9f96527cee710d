using System.Diagnostics;
using System.Runtime.InteropServices;
using SkiaSharp;

namespace QTFast.Cli.Tests;

/// <summary>Runs the qtfast executable itself.</summary>
internal sealed class ProcessTests : ToolFixture
{
    private static readonly TimeSpan s_patience = TimeSpan.FromMinutes(1);

    [Test]
    public async Task The_heat_demo_prints_its_residual_and_leaves_a_picture()
    {
        Ending ending = await Finish(Start("demo heat --steps 2"));
        Assert.That((ending.Code, ending.Error), Is.EqualTo((0, "")));
        Assert.That(ending.Out, Does.Match(@"residual \d\.\de-1[3-9]").And.Contain("heat.png"));
        using SKBitmap picture = Picture("heat.png");
        Assert.That(TitleInk(picture), Is.GreaterThan(200));
    }

    [Test]
    public async Task Repeats_read_standard_input_and_report_their_times()
    {
        Assume.That(OperatingSystem.IsLinux());
        Process process = Start("inverse /dev/stdin --repeat 3 --tol 0.001 -o x.json --report report.json");
        await process.StandardInput.WriteAsync("""{"column": [4], "row": [4]}""");
        Assert.That(await Finish(process), Is.EqualTo(new Ending(0, "", "")));
        Assert.That(QtFile.Load<double>(At("x.json"))[5, 5], Is.EqualTo(0.25));
        Assert.That(Numbers(Json("report.json").GetProperty("seconds")), Has.Length.EqualTo(3));
    }

    [TestCase("sylvester one.json minus.json c.json --repeat 2", 3, "overlap")]
    [TestCase("inverse a.json --backend mkl", 2, "not available")]
    public async Task A_failure_reaches_the_shell(string line, int code, string cause)
    {
        Assume.That(code == 3 || Run("backends").Out.Contains("mkl back end is not available", StringComparison.Ordinal));
        Ending ending = await Finish(Start(line));
        Assert.That(ending.Code, Is.EqualTo(code));
        Assert.That(ending.Cause, Does.Contain(cause));
    }

    /// <summary>The input is a named pipe, so once it has been written, the tool is known to be running.</summary>
    [TestCase("TERM", 130)]
    [TestCase("KILL", 137)]
    [Platform("Linux")]
    public async Task A_signal_ends_all_the_work_and_writes_nothing(string signal, int code)
    {
        await Shell("mkfifo", At("pipe"));
        Process process = Start("inverse pipe --repeat 1000000 -o x.json");
        await Task.Run(() => Write("pipe", """{"column": [2.001, -1], "row": [2.001, -1]}""")).WaitAsync(s_patience);
        await Shell("sh", "-c", $"kill -{signal} {process.Id}");
        Assert.That(await Finish(process), Is.EqualTo(new Ending(code, "", "Cancelled.\n")));
        Assert.That(At("x.json"), Does.Not.Exist);
    }

    private Process Start(string line) => Process.Start(new ProcessStartInfo(Path.Join(AppContext.BaseDirectory, "qtfast"), line)
    {
        WorkingDirectory = Folder,
        RedirectStandardInput = true,
        RedirectStandardOutput = true,
        RedirectStandardError = true,
        Environment =
        {
            ["LC_ALL"] = "de_DE.UTF-8",
            ["DOTNET_ROOT"] = Path.GetFullPath(Path.Join(RuntimeEnvironment.GetRuntimeDirectory(), "../../..")),
        },
    })!;

    /// <summary>The streams end only when the process and any child of it have.</summary>
    private static async Task<Ending> Finish(Process process)
    {
        using (process)
        {
            try
            {
                process.StandardInput.Close();
                Task<string>[] streams = [process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync()];
                string[] printed = await Task.WhenAll(streams).WaitAsync(s_patience);
                await process.WaitForExitAsync();
                return new(process.ExitCode, printed[0], printed[1]);
            }
            finally
            {
                process.Kill(entireProcessTree: true);
            }
        }
    }

    private static async Task Shell(string program, params string[] arguments)
    {
        using Process process = Process.Start(program, arguments);
        await process.WaitForExitAsync();
    }
}
