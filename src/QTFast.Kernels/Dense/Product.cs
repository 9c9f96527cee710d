using QTFast.Kernels.Backends;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace QTFast.Kernels.Dense;

/// <summary>The general matrix product, reduced to <see cref="OuterProduct{T}"/> or <see cref="InnerProduct{T}"/>.</summary>
internal static unsafe class Product<T> where T : unmanaged, INumberBase<T>
{
    /// <inheritdoc cref="IDense{T}.Multiply"/>
    [MethodImpl(AggressiveOptimization)]
    public static void Multiply(
        T alpha, ReadOnlyMatrixSpan<T> a, Op opA, ReadOnlyMatrixSpan<T> b, Op opB, T beta, MatrixSpan<T> c)
    {
        int k = DenseContract.Multiply(a, opA, b, opB, c);
        if (c.IsEmpty)
            return;
        bool add = beta != T.Zero;
        if (k == 0 || alpha == T.Zero || (add && beta != T.One))
        {
            Matrices<T>.Scale(beta, c);
            if (k == 0 || alpha == T.Zero)
                return;
        }
        if (Scalar.Imaginary(alpha) != 0 || (opA != Op.None && opB != Op.None))
        {
            MultiplyByCopy(alpha, a, opA, b, opB, add, c);
            return;
        }
        fixed (T* pa = a, pb = b, pc = c)
        {
            (int m, int n, double factor) = (c.Rows, c.Columns, Scalar.Real(alpha));
            if (opA == Op.None)
                OuterProduct<T>.Run(m, n, k, factor, pa, a.Stride, new(pb, b.Stride, opB), add, pc, c.Stride);
            else
                InnerProduct<T>.Run(m, n, k, factor, pa, a.Stride, opA == Op.Adjoint, pb, b.Stride, add, pc, c.Stride);
        }
    }

    /// <summary>The rare forms that the kernels do not take: α op(B) is written out first.</summary>
    [MethodImpl(NoInlining)]
    private static void MultiplyByCopy(
        T alpha, ReadOnlyMatrixSpan<T> a, Op opA, ReadOnlyMatrixSpan<T> b, Op opB, bool add, MatrixSpan<T> c)
    {
        using Workspace workspace = Workspace.Open();
        MatrixSpan<T> copy = workspace.Matrix<T>(opB == Op.None ? b.Rows : b.Columns, c.Columns);
        Matrices<T>.Copy(b, opB, copy);
        Matrices<T>.Scale(alpha, copy);
        Multiply(T.One, a, opA, copy, Op.None, add ? T.One : T.Zero, c);
    }
}
