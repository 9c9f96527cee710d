using QTFast.Kernels;

namespace QTFast.Tests.Support;

/// <summary>Seeded test data, real or complex, with parts uniform in (−1, 1).</summary>
internal static class RandomData
{
    public static T Number<T>(this Random random) where T : unmanaged =>
        Scalar.From<T>(2 * random.NextDouble() - 1, 2 * random.NextDouble() - 1);

    public static T[] Vector<T>(this Random random, int length) where T : unmanaged =>
        [.. Enumerable.Range(0, length).Select(_ => random.Number<T>())];

    public static Mat<T> Mat<T>(this Random random, int rows, int columns) where T : unmanaged =>
        Workspace.Heap.Copy(new ReadOnlyMatrixSpan<T>(random.Vector<T>(rows * columns), rows, columns));
}
