namespace QTFast.Perf.Peer;

/// <summary>
/// Matrices on their way to and from Octave, bit for bit. One is five arrays: column, row, U, V and limit. An array is doubles:
/// its two sizes, and then the real and imaginary part of each entry, by columns.
/// </summary>
internal static class Exchange
{
    public static void Write<T>(BinaryWriter to, QtMatrix<T> a) where T : unmanaged, INumberBase<T>
    {
        Write<T>(to, Workspace.Heap.Copy<T>(a.ToeplitzColumn()));
        Write<T>(to, Workspace.Heap.Copy<T>(a.ToeplitzRow()));
        Write(to, a.U);
        Write(to, a.V);
        Write<T>(to, Workspace.Heap.Copy(a.Limit));
    }

    /// <summary>A real <typeparamref name="T"/> keeps the real parts: an answer may have rounding error in the others.</summary>
    public static QtMatrix<T> Read<T>(BinaryReader from) where T : unmanaged, INumberBase<T>
    {
        Mat<T> column = ReadArray<T>(from), row = ReadArray<T>(from), u = ReadArray<T>(from), v = ReadArray<T>(from);
        return new(column.Vector, row.Vector, u, v, ReadArray<T>(from).Vector);
    }

    public static Mat<T> ReadArray<T>(BinaryReader from) where T : unmanaged
    {
        Mat<T> array = Workspace.Heap.Matrix<T>((int)from.ReadDouble(), (int)from.ReadDouble());
        for (int j = 0; j < array.Columns; j++)
        {
            foreach (ref T entry in array.Column(j))
                entry = Scalar.From<T>(from.ReadDouble(), from.ReadDouble());
        }
        return array;
    }

    private static void Write<T>(BinaryWriter to, ReadOnlyMatrixSpan<T> array) where T : unmanaged
    {
        to.Write((double)array.Rows);
        to.Write((double)array.Columns);
        for (int j = 0; j < array.Columns; j++)
        {
            foreach (T entry in array.Column(j))
            {
                to.Write(Scalar.Real(entry));
                to.Write(Scalar.Imaginary(entry));
            }
        }
    }
}
