using System.Runtime.CompilerServices;

namespace QTFast.Tests.Oracles;

/// <summary>For each row of a block, its band and its limit row, read once from the public parts of a matrix.</summary>
internal sealed record BandRows<T>(T[][] Bands, T[][] Limits) where T : unmanaged, INumberBase<T>
{
    private static readonly ConditionalWeakTable<QtMatrix<T>, BandRows<T>> s_known = [];

    public static BandRows<T> Of(QtMatrix<T> a) => s_known.GetValue(a, static a =>
    {
        if (a.BlockShape.IsScalar)
            return new([[.. a.Coefficients]], [[.. a.Limit]]);
        T[][,] blocks = [.. Enumerable.Range(-a.LowerBandwidth, a.LowerBandwidth + 1 + a.UpperBandwidth).Select(a.Coefficient)];
        T[,] limit = a.LimitRows();
        IEnumerable<int> rows = Enumerable.Range(0, a.BlockShape.Rows);
        return new(
            [.. rows.Select(i => blocks.SelectMany(block => Row(block, i)).ToArray())], [.. rows.Select(i => Row(limit, i))]);
    });

    private static T[] Row(T[,] matrix, int i) => [.. Enumerable.Range(0, matrix.GetLength(1)).Select(j => matrix[i, j])];
}
