using System.Runtime.CompilerServices;

namespace QTFast.Foundation;

/// <summary>Copies between C#'s rectangular arrays, which go row by row, and blocks, which go column by column.</summary>
internal static class Arrays
{
    public static Mat<T> ToBlock<T>(T[,] array, Workspace into, [CallerArgumentExpression(nameof(array))] string name = "")
        where T : unmanaged
    {
        ArgumentNullException.ThrowIfNull(array, name);
        Mat<T> block = into.Matrix<T>(array.GetLength(0), array.GetLength(1));
        for (int j = 0; j < block.Columns; j++)
        {
            Span<T> column = block.Column(j);
            for (int i = 0; i < column.Length; i++)
                column[i] = array[i, j];
        }
        return block;
    }

    public static T[,] From<T>(Mat<T> block) where T : unmanaged
    {
        var array = new T[block.Rows, block.Columns];
        for (int j = 0; j < block.Columns; j++)
        {
            Span<T> column = block.Column(j);
            for (int i = 0; i < column.Length; i++)
                array[i, j] = column[i];
        }
        return array;
    }
}
