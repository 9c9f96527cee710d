namespace QTFast.Perf.Measuring;

/// <summary>Figures as the tables print them. A missing one is a dash.</summary>
internal static class Show
{
    public const string Missing = "–";

    public static string Time(double seconds) =>
        seconds < 1e-6 ? $"{Digits(seconds * 1e9)} ns"
        : seconds < 1e-3 ? $"{Digits(seconds * 1e6)} µs"
        : seconds < 1 ? $"{Digits(seconds * 1e3)} ms"
        : $"{Digits(seconds)} s";

    public static string Error(double? error) => error is { } x ? x == 0 ? "0" : $"{x:0e0}" : Missing;

    public static string Timing(Timing? timing) =>
        timing is null ? Missing
        : timing.Spread is null ? $"{Time(timing.Seconds)} ({Error(timing.Error)})"
        : $"{Time(timing.Seconds)} +{Percent(timing.Spread)} ({Error(timing.Error)})";

    public static string Ratio(double? ratio) => ratio is { } x ? $"{Digits(x)}×" : Missing;

    public static string Percent(double? fraction) => fraction is { } x ? $"{100 * x:0}%" : Missing;

    /// <summary>The case's work for each nanosecond.</summary>
    public static string Rate(Row row, string entrant) =>
        row[entrant] is { } t ? Digits(row.Case.Work / t.Seconds / 1e9) : Missing;

    public static string Bytes(double? bytes) => bytes switch
    {
        null => Missing,
        < 1e3 => $"{bytes:0} B",
        < 1e6 => $"{Digits(bytes.Value / 1e3)} kB",
        _ => $"{Digits(bytes.Value / 1e6)} MB",
    };

    private static string Digits(double x) => x < 9.995 ? $"{x:0.00}" : x < 99.95 ? $"{x:0.0}" : $"{x:0}";
}
