using System.Text;
using QTFast.Factors;

namespace QTFast;

public sealed partial class FiniteQtMatrix<T>
{
    /// <summary>The sizes of the parts, on one line.</summary>
    internal string Summary =>
        Text.Of($"{Rows}x{Columns} {(Scalar.IsComplex<T>() ? "complex" : "real")} QT matrix, ")
        + Text.Of($"bandwidths {LowerBandwidth} below and {UpperBandwidth} above, ")
        + $"{Sizes("top", _value.Top)}, {Sizes("bottom", _value.Bottom)}";

    /// <summary>
    /// The sizes of the parts, and the first and last four rows and columns to six digits. It is the same in every locale.
    /// </summary>
    public override string ToString()
    {
        const int Shown = 4;
        const long Gap = -1;
        string[][] rows = [.. Indices(Rows).Select(i => Indices(Columns).Select(j => Cell(i, j)).ToArray())];
        int width = rows.Max(row => row.Max(cell => cell.Length)) + 2;
        var text = new StringBuilder(Summary);
        foreach (string[] row in rows)
            text.AppendLine().AppendJoin("", row.Select(cell => cell.PadLeft(width)));
        return text.ToString();

        string Cell(long i, long j) => i == Gap || j == Gap ? "..." : Text.Of(Scalar.ToComplex(_value[i, j]));

        static IEnumerable<long> Indices(long size) => Enumerable.Range(0, (int)Math.Min(size, 2 * Shown + 1))
            .Select(k => k < Shown || size <= 2 * Shown + 1 ? k : k == Shown ? Gap : size - 2 * Shown - 1 + k);
    }

    private static string Sizes(string name, in LowRank<T> corner) =>
        corner.Rank == 0 ? $"no {name} correction" : Text.Of($"{name} {corner.U.Rows}x{corner.V.Rows} of rank {corner.Rank}");
}
