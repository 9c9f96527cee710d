using QTFast.Kernels.Backends;

namespace QTFast.Kernels.Dense;

/// <summary>The method of Bartels and Stewart: in the Schur bases of its coefficients, an equation is triangular.</summary>
internal static class BartelsStewart<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// Solves A X + X B + C = 0, or A X B + X + C = 0 if <paramref name="stein"/>, X replacing C. Nothing is inverted.
    /// </summary>
    /// <returns>
    /// False if it is singular to rounding, or X would overflow. The eigenvalues are still given, and C is kept.
    /// </returns>
    public static bool Solve(
        IDense<T> dense, bool stein, ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b, MatrixSpan<T> c,
        Span<Complex> eigenvaluesOfA, Span<Complex> eigenvaluesOfB)
    {
        int m = c.Rows, n = c.Columns;
        Layout.RequireShape(a.Rows, a.Columns, m, m, nameof(a));
        Layout.RequireShape(b.Rows, b.Columns, n, n, nameof(b));
        Layout.RequireShape(eigenvaluesOfB.Length, 1, n, 1, nameof(eigenvaluesOfB));
        using Workspace workspace = Workspace.Open();
        (SchurFactors<T> left, SchurFactors<T> right) =
            SchurFactors<T>.OfPair(dense, a, b, eigenvaluesOfA, eigenvaluesOfB, workspace);

        return Solve(dense, stein, left, right, c);
    }

    /// <summary>The same, from Schur factors that the caller keeps.</summary>
    public static bool Solve(IDense<T> dense, bool stein, in SchurFactors<T> left, in SchurFactors<T> right, MatrixSpan<T> c)
    {
        using Workspace workspace = Workspace.Open();
        int m = c.Rows, n = c.Columns;
        MatrixSpan<T> half = workspace.Matrix<T>(m, n), y = workspace.Matrix<T>(m, n);
        left.TransformRows(dense, c, half, back: false);
        right.TransformColumns(dense, half, y, back: false);
        Matrices<T>.Scale(-T.One, y);
        bool solved = stein
            ? SchurSylvester<T>.SolveStein(left.Form, right.Form, y, dense.Cancellation)
            : dense.TriangularSylvester(left.Form, right.Form, y);
        if (!solved)
            return false;
        left.TransformRows(dense, y, half, back: true);
        right.TransformColumns(dense, half, c, back: true);
        return true;
    }
}
