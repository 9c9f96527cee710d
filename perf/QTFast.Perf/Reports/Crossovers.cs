using QTFast.Backends;

namespace QTFast.Perf.Reports;

/// <summary>Where each native library overtakes the managed code on this machine, beside where <c>auto</c> turns to it.</summary>
internal static class Crossovers
{
    /// <summary>The speed-up that counts as a clear win.</summary>
    private const double Margin = 1.25;

    private static readonly Crossover s_none = new(Crossover.Never, Crossover.Never);

    public static Table Tabulate(Measurements run)
    {
        string[] libraries = Array.FindAll(Contenders.Native, name => Contenders.Named(name) is not null);
        (Group Table, Crossover Real, Crossover Complex)[] operations =
        [
            (DenseCases.Product, s_none, s_none),
            (DenseCases.Qr, s_none, s_none),
            (DenseCases.Lu, s_none, s_none),
            (DenseCases.Hermitian, s_none, s_none),
            (DenseCases.Svd, Crossover.Svd<double>(), Crossover.Svd<Complex>()),
            (DenseCases.Schur, s_none, s_none),
            (DenseCases.Eigenvalues, s_none, s_none),
        ];
        string[][] lines =
        [
            .. from operation in operations
               from ladder in run.Rows(operation.Table).GroupBy(row => row.Case.Name.Split('-')[0])
               let used = ladder.Key == Data.Kind<double>() ? operation.Real : operation.Complex
               let cells = libraries.SelectMany(name => Cells([.. ladder], name, used))
               select (string[])[$"{operation.Table.Name}, {ladder.Key}", .. cells],
        ];
        return new(
            $"The order from which a library is at least {Margin}× as fast as the managed code, and from which `auto` uses it. "
            + string.Join(' ', libraries.Select(name => $"Loading `{name}` takes {Show.Time(Child.Loading(name))}.")),
            ["operation", .. libraries.SelectMany(name => (string[])[$"{name} wins from", "at the largest", "auto from"])],
            lines);
    }

    private static string[] Cells(Row[] ladder, string library, Crossover used)
    {
        Row? first = Enumerable.Reverse(ladder).TakeWhile(row => row.Speedup(library, "managed") >= Margin).LastOrDefault();
        (Row last, int order) = (ladder[^1], library == "mkl" ? used.Mkl : used.OpenBlas);
        return
        [
            first is null ? $"not by {last.Case.Work}" : $"{first.Case.Work}",
            Show.Ratio(last.Speedup(library, "managed")),
            order == Crossover.Never ? "never" : $"{order}",
        ];
    }
}
