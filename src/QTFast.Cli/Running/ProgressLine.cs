using System.Diagnostics;

namespace QTFast.Cli.Running;

/// <summary>
/// One line on a terminal that shows the latest iteration. It appears only if the work lasts, and is erased at the end.
/// </summary>
internal sealed class ProgressLine(TextWriter terminal, TimeSpan interval) : IProgress<Iteration>, IDisposable
{
    private long _drawn = Stopwatch.GetTimestamp();
    private int _width;

    /// <summary>The part of the work that the iterations belong to, such as a time step.</summary>
    public string Stage { get; set; } = "";

    public void Report(Iteration value)
    {
        if (Stopwatch.GetElapsedTime(_drawn) < interval)
            return;
        _drawn = Stopwatch.GetTimestamp();
        string line = Text.Of($"{Stage}{value.Method}, iteration {value.Number}, residual {value.Residual:0.0e0}");
        Draw(line.PadRight(_width));
        _width = Math.Max(_width, line.Length);
    }

    public void Dispose()
    {
        if (_width > 0)
            Draw(new string(' ', _width) + '\r');
    }

    private void Draw(string line)
    {
        terminal.Write('\r');
        terminal.Write(line);
        terminal.Flush();
    }
}
