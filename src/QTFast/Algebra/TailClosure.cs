namespace QTFast.Algebra;

/// <summary>The finite system that is left of a block band once its solution is known to decay past the corner.</summary>
internal static class TailClosure
{
    /// <summary>
    /// The first <paramref name="head"/> rows of A and one regrouped block more. The unknowns past the head are replaced by the
    /// coordinates of a decaying sequence, whose first two blocks are the <paramref name="pairs"/>. That is exact.
    /// </summary>
    public static Mat<T> Closed<T>(this in Qt<T> a, Engine engine, int head, Mat<T> pairs, Workspace into)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        int rows = head + pairs.Rows / 2;
        Mat<T> system = into.Matrix<T>(rows, head + pairs.Columns), tail = scratch.Matrix<T>(rows, pairs.Rows);
        a.CopySection(engine, 0, 0, system.SliceColumns(0, head));
        a.CopySection(engine, 0, head, tail);
        engine.Dense<T>().Multiply(T.One, tail, Op.None, pairs, Op.None, T.Zero, system.SliceColumns(head, pairs.Columns));
        return system;
    }
}
