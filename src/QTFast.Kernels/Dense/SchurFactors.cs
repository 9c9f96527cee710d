using QTFast.Kernels.Backends;

namespace QTFast.Kernels.Dense;

/// <summary>
/// A = U S Uᴴ for a coefficient of a matrix equation, found as cheaply as its structure allows. A triangular A needs no U: it is
/// its own Schur form, once the order of the basis is reversed if it is lower triangular.
/// </summary>
internal readonly struct SchurFactors<T> where T : unmanaged, INumberBase<T>
{
    private readonly Mat<T> _u;
    private readonly bool _reversed;

    private SchurFactors(Mat<T> form, Mat<T> u, bool reversed = false)
    {
        Form = form;
        _u = u;
        _reversed = reversed;
    }

    /// <summary>S.</summary>
    public Mat<T> Form { get; }

    /// <summary>Whether A was triangular, so that S has no rounding error.</summary>
    public bool IsExact => _u.IsEmpty;

    /// <summary>The factors of both coefficients. If B is exactly ±A, ±Aᵀ or ±Aᴴ, one decomposition serves both.</summary>
    public static (SchurFactors<T> OfA, SchurFactors<T> OfB) OfPair(
        IDense<T> dense, ReadOnlyMatrixSpan<T> a, ReadOnlyMatrixSpan<T> b, Span<Complex> valuesOfA, Span<Complex> valuesOfB,
        Workspace into)
    {
        SchurFactors<T> ofA = Of(dense, a, valuesOfA, into);
        if (!ofA._u.IsEmpty && a.Rows == b.Rows)
        {
            foreach (Op op in (ReadOnlySpan<Op>)[Op.None, Op.Adjoint, Op.Transpose])
            {
                foreach (double sign in (ReadOnlySpan<double>)[1, -1])
                {
                    if (AreRelated(a, op, sign, b))
                        return (ofA, ofA.Related(op, sign, valuesOfA, valuesOfB, into));
                }
            }
        }
        return (ofA, Of(dense, b, valuesOfB, into));
    }

    /// <summary>Y = Uᴴ X, or U X to go <paramref name="back"/>.</summary>
    public void TransformRows(IDense<T> dense, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool back)
    {
        if (!_u.IsEmpty)
        {
            dense.Multiply(T.One, _u, back ? Op.None : Op.Adjoint, x, Op.None, T.Zero, y);
            return;
        }
        x.CopyTo(y);
        for (int j = 0; _reversed && j < y.Columns; j++)
            y.Column(j).Reverse();
    }

    /// <summary>Y = X U, or X Uᴴ to go <paramref name="back"/>.</summary>
    public void TransformColumns(IDense<T> dense, ReadOnlyMatrixSpan<T> x, MatrixSpan<T> y, bool back)
    {
        if (!_u.IsEmpty)
        {
            dense.Multiply(T.One, x, Op.None, _u, back ? Op.Adjoint : Op.None, T.Zero, y);
            return;
        }
        for (int j = 0; j < y.Columns; j++)
            x.Column(_reversed ? y.Columns - 1 - j : j).CopyTo(y.Column(j));
    }

    private static SchurFactors<T> Of(IDense<T> dense, ReadOnlyMatrixSpan<T> a, Span<Complex> values, Workspace into)
    {
        int n = a.Rows;
        Mat<T> s = into.Copy(a);
        DenseContract.Schur<T>(s, default, values);
        bool upper = Matrices<T>.IsZeroBelow(a, subdiagonals: 0);
        if (upper || Matrices<T>.IsZeroAbove(a))
        {
            if (!upper)
                Reverse(s);
            for (int j = 0; j < n; j++)
                values[j] = Scalar.ToComplex(s[j, j]);
            return new(s, default, reversed: !upper);
        }
        if (AreRelated(a, Op.Adjoint, 1, a))
        {
            Mat<T> diagonal = into.Zeros<T>(n, n);
            Span<double> real = into.Vector<double>(n);
            dense.HermitianEigen(s, real);
            for (int j = 0; j < n; j++)
            {
                diagonal[j, j] = Scalar.From<T>(real[j]);
                values[j] = real[j];
            }
            return new(diagonal, s);
        }
        Mat<T> u = into.Matrix<T>(n, n);
        dense.Schur(s, u, values);
        return new(s, u);
    }

    /// <summary>Whether B = sign · op(A) exactly.</summary>
    private static bool AreRelated(ReadOnlyMatrixSpan<T> a, Op op, double sign, ReadOnlyMatrixSpan<T> b)
    {
        for (int j = 0; j < a.Columns; j++)
        {
            for (int i = 0; i < a.Rows; i++)
            {
                T entry = op == Op.None ? a[i, j] : a[j, i];
                if (b[i, j] != Scalar.Scale(op == Op.Adjoint ? Scalar.Conjugate(entry) : entry, sign))
                    return false;
            }
        }
        return true;
    }

    /// <summary>Reverses the order of the rows and of the columns.</summary>
    private static void Reverse(MatrixSpan<T> s)
    {
        for (int j = 0; j < s.Columns; j++)
            s.Column(j).Reverse();
        for (int j = 0; j < s.Columns / 2; j++)
            Vectors<T>.Swap(s.Column(j), s.Column(s.Columns - 1 - j));
    }

    /// <summary>
    /// The factors of sign · op(A). A transposed S is lower triangular, and reversing the basis makes it upper.
    /// </summary>
    private SchurFactors<T> Related(Op op, double sign, ReadOnlySpan<Complex> values, Span<Complex> related, Workspace into)
    {
        int n = Form.Rows;
        for (int j = 0; j < n; j++)
            related[j] = sign * (op == Op.Adjoint ? Complex.Conjugate(values[j]) : values[j]);
        Mat<T> s = into.Matrix<T>(n, n);
        Matrices<T>.Copy(Form, op, s);
        Matrices<T>.Scale(Scalar.From<T>(sign), s);
        if (op == Op.None)
            return new(s, _u);

        related.Reverse();
        Reverse(s);
        Mat<T> u = into.Matrix<T>(n, n);
        for (int j = 0; j < n; j++)
        {
            if (op == Op.Adjoint)
                _u.Column(n - 1 - j).CopyTo(u.Column(j));
            else
                Vectors<T>.Conjugate(_u.Column(n - 1 - j), u.Column(j));
        }
        return new(s, u);
    }
}
