using QTFast.Kernels.Backends;

namespace QTFast.Kernels.Dense;

/// <summary>The Bartels–Stewart method for small dense Sylvester equations.</summary>
internal static class DenseSylvester<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>Solves A X + X B + C = 0, X replacing C. If B is exactly A, Aᵀ or Aᴴ, one Schur form serves both.</summary>
    /// <returns>False if A and −B share an eigenvalue to rounding; the eigenvalues are still given, and C is as it was.</returns>
    public static bool Solve(
        IDense<T> dense, ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b, MatrixSpan<T> c,
        Span<Complex> eigenvaluesOfA, Span<Complex> eigenvaluesOfB)
    {
        int m = c.Rows, n = c.Columns;
        Layout.RequireShape(a.Rows, a.Columns, m, m, nameof(a));
        Layout.RequireShape(b.Rows, b.Columns, n, n, nameof(b));
        Layout.RequireShape(eigenvaluesOfB.Length, 1, n, 1, nameof(eigenvaluesOfB));
        using Workspace workspace = Workspace.Open();

        // A = U S Uᴴ and B = V R Vᴴ.
        MatrixSpan<T> s = workspace.Copy(a), u = workspace.Matrix<T>(m, m), r = s, v = u;
        dense.Schur(s, u, eigenvaluesOfA);
        Op? relation = Relation(a, b, workspace);
        if (relation == Op.None)
        {
            eigenvaluesOfA.CopyTo(eigenvaluesOfB);
        }
        else
        {
            r = workspace.Copy(b);
            v = workspace.Matrix<T>(n, n);
            if (relation is Op op)
                Mirror(s, u, eigenvaluesOfA, op, r, v, eigenvaluesOfB);
            else
                dense.Schur(r, v, eigenvaluesOfB);
        }

        MatrixSpan<T> half = workspace.Matrix<T>(m, n), y = workspace.Matrix<T>(m, n);
        dense.Multiply(-T.One, u, Op.Adjoint, c, Op.None, T.Zero, half);
        dense.Multiply(T.One, half, Op.None, v, Op.None, T.Zero, y);
        if (!dense.TriangularSylvester(s, r, y))
            return false;
        dense.Multiply(T.One, u, Op.None, y, Op.None, T.Zero, half);
        dense.Multiply(T.One, half, Op.None, v, Op.Adjoint, T.Zero, c);
        return true;
    }

    /// <summary>The op for which B = op(A), if there is one.</summary>
    private static Op? Relation(ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b, Workspace workspace)
    {
        if (a.Rows != b.Rows)
            return null;
        if (AreEqual(a, b))
            return Op.None;
        MatrixSpan<T> flipped = workspace.Matrix<T>(a.Rows, a.Rows);
        Matrices<T>.Copy(a, Op.Adjoint, flipped);
        if (AreEqual(flipped, b))
            return Op.Adjoint;
        if (!Scalar.IsComplex<T>())
            return null;
        Matrices<T>.Copy(a, Op.Transpose, flipped);
        return AreEqual(flipped, b) ? Op.Transpose : null;
    }

    private static bool AreEqual(ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b)
    {
        for (int j = 0; j < a.Columns; j++)
        {
            if (!a.Column(j).SequenceEqual(b.Column(j)))
                return false;
        }
        return true;
    }

    /// <summary>
    /// The Schur form of op(A) from that of A: op(S) is lower triangular, and reversing the basis makes it upper.
    /// </summary>
    private static void Mirror(
        MatrixSpan<T> s, MatrixSpan<T> u, Span<Complex> values, Op op, MatrixSpan<T> r, MatrixSpan<T> v, Span<Complex> mirrored)
    {
        int n = s.Rows;
        Matrices<T>.Copy(s, op, v);
        for (int j = 0; j < n; j++)
        {
            v.Column(n - 1 - j).CopyTo(r.Column(j));
            r.Column(j).Reverse();
            mirrored[j] = op == Op.Adjoint ? Complex.Conjugate(values[n - 1 - j]) : values[n - 1 - j];
        }
        for (int j = 0; j < n; j++)
        {
            if (op == Op.Adjoint)
                u.Column(n - 1 - j).CopyTo(v.Column(j));
            else
                Vectors<T>.Conjugate(u.Column(n - 1 - j), v.Column(j));
        }
    }
}
