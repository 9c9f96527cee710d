namespace QTFast.Factors;

/// <summary>Orthogonal factorisations of tall blocks and of U Vᵀ, for when orthogonality itself is wanted.</summary>
internal static class Orthogonal<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// The same matrix with orthonormal columns in U, and orthogonal ones in V whose lengths are the singular values.
    /// </summary>
    public static LowRank<T> Diagonalise(Engine engine, in LowRank<T> x, Workspace into)
    {
        if (x.Rank == 0)
            return x;
        using var scratch = Workspace.Open();
        (Mat<T> leftQ, Mat<T> leftR) = Qr(engine, x.U, scratch);
        (Mat<T> rightQ, Mat<T> rightR) = Qr(engine, x.V, scratch);
        Mat<T> core = engine.Product(leftR, Op.None, rightR, Op.Transpose, scratch);
        int rank = Math.Min(core.Rows, core.Columns);
        Mat<T> p = scratch.Matrix<T>(core.Rows, rank), z = scratch.Matrix<T>(core.Columns, rank);
        Span<double> values = scratch.Vector<double>(rank);
        engine.Dense<T>().Svd(core, values, p, z);
        for (int k = 0; k < rank; k++)
            Vectors<T>.Scale(Scalar.From<T>(values[k]), z.Column(k), z.Column(k));
        return new(engine.Product(leftQ, p, into), engine.Product(rightQ, z.Conjugated(scratch), into));
    }

    /// <summary>
    /// The decomposition without the singular values that <paramref name="budget"/> allows to go, or that are rounding error.
    /// </summary>
    public static LowRank<T> Compress(Engine engine, in LowRank<T> x, double budget, Workspace into)
    {
        double squares = 0;
        for (int k = 0; k < x.Rank; k++)
            squares += x.U.Measure(k).Squares * x.V.Measure(k).Squares;
        double noise = 2 * Scalar.Epsilon * Math.Sqrt(squares);
        LowRank<T> all = Diagonalise(engine, x, into);
        int rank = all.Rank;
        while (rank > 0 && all.V.Measure(rank - 1).Euclidean <= noise)
            rank--;
        return Truncation.Trim(all.Leading(rank), budget, noise);
    }

    /// <summary>The 2-norm of U Vᵀ.</summary>
    public static double Norm(Engine engine, in LowRank<T> x)
    {
        if (x.Rank == 0)
            return 0;
        using var scratch = Workspace.Open();
        LowRank<T> triangles = new(Triangle(engine, x.U, scratch), Triangle(engine, x.V, scratch));
        return Diagonalise(engine, triangles, scratch).V.Measure(0).Euclidean;
    }

    /// <summary>The thin QR factorisation of a block, which is left as it is.</summary>
    public static (Mat<T> Q, Mat<T> R) Qr(Engine engine, Mat<T> a, Workspace into)
    {
        Mat<T> q = into.Copy<T>(a), r = into.Matrix<T>(Math.Min(a.Rows, a.Columns), a.Columns);
        engine.Dense<T>().Qr(q, r);
        return (q.SliceColumns(0, r.Rows), r);
    }

    /// <summary>Orthonormal columns that span a block but for <paramref name="cut"/> in the Frobenius norm.</summary>
    public static Mat<T> Range(Engine engine, Mat<T> a, double cut, Workspace into)
    {
        using var scratch = Workspace.Open();
        (Mat<T> q, Mat<T> r) = Qr(engine, a, scratch);
        Mat<T> p = scratch.Matrix<T>(r.Rows, r.Rows);
        int rank = PivotedQr<T>.Factor(r, cut, r.Rows, p, scratch.Matrix<T>(r.Rows, r.Columns), scratch.Vector<int>(r.Columns));
        return engine.Product(q, p.SliceColumns(0, rank), into);
    }

    /// <summary>
    /// A basis in T for the span of independent complex columns. For a real T, the span must hold their conjugates.
    /// </summary>
    public static Mat<T> BasisOf(Engine engine, Mat<Complex> x, Workspace into)
    {
        if (Scalar.IsComplex<T>())
            return x.Convert<Complex, T>(into);
        using var scratch = Workspace.Open();
        var parts = new Panels<T>();
        parts.Add(x.Convert<Complex, T>(scratch));
        parts.Add(x.Scaled(Complex.ImaginaryOne, scratch).Convert<Complex, T>(scratch));
        int rank = Math.Min(parts.Rows, parts.Columns);
        Mat<T> u = into.Matrix<T>(parts.Rows, rank);
        engine.Dense<T>().Svd(parts.Joined(scratch), scratch.Vector<double>(rank), u, scratch.Matrix<T>(parts.Columns, rank));
        return u.SliceColumns(0, x.Columns);
    }

    /// <summary>The R of the thin QR factorisation.</summary>
    public static Mat<T> Triangle(Engine engine, Mat<T> a, Workspace into)
    {
        Mat<T> r = into.Matrix<T>(Math.Min(a.Rows, a.Columns), a.Columns);
        engine.Dense<T>().TriangularFactor(a, r);
        return r;
    }
}
