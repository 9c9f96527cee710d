namespace QTFast.Finite.Functions;

/// <summary>
/// A = Q S Qᴴ. The form S is diagonal if A is Hermitian, and else upper triangular but for a 2×2 block for each conjugate pair of
/// a real matrix. An upper triangular A is its own form. It lasts as long as its owner.
/// </summary>
internal sealed class SchurBasis<T> where T : unmanaged, INumberBase<T>
{
    private readonly Engine _engine;

    /// <summary>Q; empty for the identity.</summary>
    private Mat<T> _q;

    public SchurBasis(Engine engine, Mat<T> a, bool isHermitian, Workspace owner)
    {
        int n = a.Rows;
        _engine = engine;
        Eigenvalues = owner.Matrix<Complex>(n, 1);
        if (isHermitian)
        {
            Mat<double> values = owner.Matrix<double>(n, 1);
            _q = owner.Copy<T>(a);
            engine.Dense<T>().HermitianEigen(_q, values.Vector);
            Eigenvalues = values.Convert<double, Complex>(owner);
        }
        else if (Matrices<T>.IsZeroBelow(a, 0))
        {
            Form = Padded(a, owner);
            for (int i = 0; i < n; i++)
                Eigenvalues[i, 0] = Scalar.ToComplex(a[i, i]);
        }
        else
        {
            Form = Padded(a, owner);
            _q = Padded(a, owner);
            engine.Dense<T>().Schur(Form, _q, Eigenvalues.Vector);
        }
    }

    /// <summary>S; empty if it is the diagonal matrix of the eigenvalues.</summary>
    public Mat<T> Form { get; }

    public Mat<Complex> Eigenvalues { get; }

    /// <summary>Whether the eigenvalues were read off A, and have no error.</summary>
    public bool IsExact => _q.IsEmpty;

    /// <summary>The errors of the eigenvalues, in units of rounding of the largest.</summary>
    public double RoundingUnits => 4 + Math.Sqrt(Eigenvalues.Rows) / 2;

    /// <summary>The order of the diagonal block of a form that starts in row k.</summary>
    public static int BlockAt(Mat<T> form, int k) => k + 1 < form.Rows && !T.IsZero(form[k + 1, k]) ? 2 : 1;

    /// <summary>Q F Qᴴ.</summary>
    public Mat<T> Transformed(Mat<T> f, Workspace into)
    {
        using var scratch = Workspace.Open();
        return IsExact ? into.Copy<T>(f) : Adjoined(new EnvelopeProduct<T>(_engine).Multiply(_q, f, scratch), into);
    }

    /// <summary>The X with M X + X M = C, where M = Q F Qᴴ; empty if there is none, or no basis to change to.</summary>
    public Mat<T> Sylvester(Mat<T> f, Mat<T> c, Workspace into)
    {
        if (IsExact)
            return default;
        using var scratch = Workspace.Open();
        Mat<T> y = _engine.Inner(_q, _engine.Product(c, _q, scratch), scratch, Op.Adjoint);
        return _engine.Dense<T>().TriangularSylvester(f, f, y) ? Transformed(y, into) : default;
    }

    /// <summary>Q diag(values) Qᴴ.</summary>
    public Mat<T> WithEigenvalues(Mat<Complex> values, Workspace into)
    {
        using var scratch = Workspace.Open();
        Mat<T> scaled = scratch.Matrix<T>(_q.Rows, _q.Rows);
        for (int j = 0; j < _q.Rows; j++)
            Vectors<T>.Scale(Scalar.From<T>(values[j, 0]), _q.Column(j), scaled.Column(j));
        return Adjoined(scaled, into);
    }

    /// <summary>(Q F Qᴴ)ᵀ P, where <paramref name="rows"/> multiplies by Fᵀ.</summary>
    public Mat<T> Rows(Func<Mat<T>, Workspace, Mat<T>> rows, Mat<T> p, Workspace into)
    {
        if (IsExact)
            return rows(p, into);
        using var scratch = Workspace.Open();
        Mat<T> inner = rows(_engine.Inner(_q, p, scratch), scratch);
        return _engine.Product(_q, inner.Conjugated(scratch), into).Conjugated(into);
    }

    /// <summary>(Q diag(values) Qᴴ)ᵀ P.</summary>
    public Mat<T> Rows(Mat<Complex> values, Mat<T> p, Workspace into) => Rows(
        (x, _) =>
        {
            for (int j = 0; j < x.Columns; j++)
            {
                for (int i = 0; i < x.Rows; i++)
                    x[i, j] *= Scalar.From<T>(values[i, 0]);
            }
            return x;
        },
        p,
        into);

    /// <summary>‖Q S Qᴴ − A‖₂ / ‖A‖, from some probes, while the form is as it was computed.</summary>
    public double BackwardError(Mat<T> a, double norm, Mat<T> p)
    {
        if (IsExact)
            return 0;
        using var scratch = Workspace.Open();
        Mat<T> error = Form.IsEmpty ? Rows(Eigenvalues, p, scratch) : Rows((x, into) => _engine.Inner(Form, x, into), p, scratch);
        error.AddScaled(-T.One, _engine.Inner(a, p, scratch));
        return Enumerable.Range(0, p.Columns).Max(k => error.Measure(k).Euclidean / p.Measure(k).Euclidean) / norm;
    }

    /// <summary>
    /// Brings the eigenvalues that count as zero to the top of the form, and returns how many they are; null if they cannot be
    /// moved. <see cref="Eigenvalues"/> keeps its order.
    /// </summary>
    public int? MoveZerosFirst(BranchCut cut, Workspace owner)
    {
        int zeros = 0;
        for (int k = 0, size; k < Form.Rows; k += size)
        {
            size = BlockAt(Form, k);
            if (!cut.IsZero(Eigenvalues[k, 0]))
                continue;
            if (k > zeros && IsExact)
                _q = Padded(MatOps.Identity<T>(Form.Rows, owner), owner);
            _engine.ThrowIfCancelled();
            if (k > zeros && !SchurReordering<T>.MoveUp(Form, _q, k, size, zeros))
                return null;
            zeros += size;
        }
        return zeros;
    }

    /// <summary>A copy with room under each column for the kernels that reorder a form.</summary>
    private static Mat<T> Padded(Mat<T> a, Workspace into) => into.Copy<T>(a, Matrices<T>.PaddedRows(a.Rows)).Top(a.Rows);

    private Mat<T> Adjoined(Mat<T> x, Workspace into) => _engine.Product(x, Op.None, _q, Op.Adjoint, into);
}
