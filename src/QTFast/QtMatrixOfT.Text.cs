using System.Text;

namespace QTFast;

public sealed partial class QtMatrix<T>
{
    /// <summary>The sizes of the parts, on one line.</summary>
    internal string Summary =>
        Text.Of($"{(Scalar.IsComplex<T>() ? "complex" : "real")} QT matrix, ")
        + Text.Of($"bandwidths {LowerBandwidth} below and {UpperBandwidth} above, ")
        + (Rank == 0 ? "no correction" : Text.Of($"{U.Rows}x{V.Rows} correction of rank {Rank}"))
        + (Limit.IsEmpty ? "" : Text.Of($", limit row of length {Limit.Length}"));

    /// <summary>The sizes of the parts, and the top left 5×5 entries to six digits. It is the same in every locale.</summary>
    public override string ToString()
    {
        const int Shown = 5;
        string[] cells = [.. Enumerable.Range(0, Shown * Shown)
            .Select(k => Text.Of(Scalar.ToComplex(_value[k / Shown, k % Shown])))];
        int width = Math.Max(cells.Max(cell => cell.Length), 3) + 2;
        var text = new StringBuilder(Summary);
        foreach (string[] row in cells.Chunk(Shown))
            text.AppendLine().AppendJoin("", row.Select(cell => cell.PadLeft(width))).Append("  ...");
        return text.AppendLine().Append("...".PadLeft(width)).ToString();
    }
}
