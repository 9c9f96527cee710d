using QTFast.Kernels.Backends;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>
/// A pinned matrix that is read one entry at a time, so that it can be transposed, conjugated or reversed for free.
/// </summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly unsafe struct Operand<T>(T* first, nint rowStep, nint columnStep, bool conjugated) where T : unmanaged
{
    public readonly T* First = first;
    public readonly nint RowStep = rowStep, ColumnStep = columnStep;
    public readonly bool Conjugated = conjugated;

    [MethodImpl(AggressiveInlining)]
    public Operand(T* first, nint stride, Op op = Op.None)
        : this(first, op == Op.None ? 1 : stride, op == Op.None ? stride : 1, op == Op.Adjoint)
    {
    }

    public T this[int i, int j]
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            T entry = First[i * RowStep + j * ColumnStep];
            return Scalar.IsComplex<T>() && Conjugated ? Scalar.Conjugate(entry) : entry;
        }
    }

    /// <summary>The part that starts at (i, j).</summary>
    [MethodImpl(AggressiveInlining)]
    public Operand<T> From(int i, int j) => new(First + i * RowStep + j * ColumnStep, RowStep, ColumnStep, Conjugated);

    /// <summary>
    /// The leading n×n part with its rows and columns in reverse order, which makes a lower triangle an upper one.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public Operand<T> Reversed(int n) => new(First + (n - 1) * (RowStep + ColumnStep), -RowStep, -ColumnStep, Conjugated);
}
