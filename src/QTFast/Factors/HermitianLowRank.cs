namespace QTFast.Factors;

/// <summary>The infinite matrix U Core Uᴴ, with orthonormal columns in U and a Hermitian core. The default is zero.</summary>
internal readonly record struct HermitianLowRank<T>(Mat<T> U, Mat<T> Core) where T : unmanaged, INumberBase<T>
{
    public int Rank => U.Columns;

    /// <summary>From factors whose product is Hermitian but for small errors, by projection on the range of the first.</summary>
    public static HermitianLowRank<T> Of(Engine engine, in LowRank<T> x, Workspace into)
    {
        if (x.Rank == 0)
            return default;
        using var scratch = Workspace.Open();
        (Mat<T> q, Mat<T> r) = Orthogonal<T>.Qr(engine, x.U, into);
        Mat<T> core = engine.Product(r, engine.Inner(x.V, q, scratch), scratch);
        T half = Scalar.From<T>(0.5);
        return new(q, MatOps.Combine(half, core, half, core.Transposed(scratch).Conjugated(scratch), into));
    }

    /// <summary>
    /// Factors from the eigenvectors, with terms that fall in size. Each column of the second is the conjugate of that of the
    /// first times a signed power of two, so that even the rounded entries of their product are Hermitian.
    /// </summary>
    public LowRank<T> Diagonalised(Engine engine, Workspace into)
    {
        if (Rank == 0)
            return default;
        using var scratch = Workspace.Open();
        Mat<T> vectors = scratch.Copy<T>(Core), mix = scratch.Matrix<T>(Rank, Rank);
        double[] values = new double[Rank];
        engine.Dense<T>().HermitianEigen(vectors, values);
        int[] order = [.. Enumerable.Range(0, Rank).Where(k => values[k] != 0).OrderByDescending(k => Math.Abs(values[k]))];
        double[] weights = Array.ConvertAll(order, k => Math.ScaleB(Math.Sign(values[k]), Math.ILogB(values[k])));
        for (int j = 0; j < order.Length; j++)
            Vectors<T>.Scale(Scalar.From<T>(Math.Sqrt(values[order[j]] / weights[j])), vectors.Column(order[j]), mix.Column(j));
        Mat<T> u = engine.Product(U, mix.SliceColumns(0, order.Length), into), v = into.Copy<T>(u.Conjugated(scratch));
        for (int j = 0; j < order.Length; j++)
            Vectors<T>.Scale(Scalar.From<T>(weights[j]), v.Column(j), v.Column(j));
        return new(u, v);
    }
}
