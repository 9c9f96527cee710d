using System.Runtime.InteropServices;
using QTFast.Kernels.Managed;

namespace QTFast.Perf.Cases;

/// <summary>The operands of the kernel cases. They are pinned, so that a collection cannot change their alignment.</summary>
internal static class Data
{
    public static string Kind<T>() => Scalar.IsComplex<T>() ? "complex" : "real";

    /// <summary>A block laid out as a workspace would lay it out.</summary>
    public static Mat<T> Zeros<T>(int rows, int columns) where T : unmanaged
    {
        int stride = Workspace.Heap.Matrix<T>(rows, Math.Min(columns, 2)).Stride;
        double[] array = GC.AllocateArray<double>(stride * columns * Scalar.Parts<T>() + 7, pinned: true);
        return new(array, (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(array, 0) & 63) / sizeof(double), rows, columns, stride);
    }

    /// <summary>Parts uniform in (−1, 1).</summary>
    public static Mat<T> Noise<T>(int rows, int columns, int seed) where T : unmanaged =>
        new Random(seed).Mat<T>(rows, columns).CopiedTo(Zeros<T>(rows, columns));

    /// <summary>Copies a block to the corner of another, and returns that corner.</summary>
    public static Mat<T> CopiedTo<T>(this Mat<T> from, Mat<T> to) where T : unmanaged
    {
        to = to.Slice(0, 0, from.Rows, from.Columns);
        from.Span.CopyTo(to);
        return to;
    }

    /// <summary>Orthonormal columns, drawn evenly from all such.</summary>
    public static Mat<double> Orthonormal(Random random, int rows, int columns)
    {
        Mat<double> q = Zeros<double>(rows, columns);
        for (int j = 0; j < columns; j++)
        {
            foreach (ref double entry in q.Column(j))
                entry = Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * double.CosPi(2 * random.NextDouble());
        }
        ManagedBackend.Instance.Real.Qr(q, Zeros<double>(columns, columns));
        return q;
    }
}
