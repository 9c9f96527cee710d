namespace QTFast.Factors;

/// <summary>The Hermitian matrix W diag(Signs) Wᴴ, with terms that fall in size. The default is zero.</summary>
internal readonly record struct SignedFactor<T>(Mat<T> W, Mat<T> Signs) where T : unmanaged, INumberBase<T>
{
    /// <summary>That of a small Hermitian matrix, from its eigenvectors. Only the lower triangle is read.</summary>
    public static SignedFactor<T> Of(Engine engine, Mat<T> core, Workspace into)
    {
        using var scratch = Workspace.Open();
        int n = core.Rows, rank = 0;
        Mat<T> vectors = scratch.Copy<T>(core), w = into.Matrix<T>(n, n), signs = into.Matrix<T>(n, 1);
        Span<double> values = scratch.Vector<double>(n);
        engine.Dense<T>().HermitianEigen(vectors, values);
        for (int low = 0, high = n - 1; low <= high && (values[low] != 0 || values[high] != 0); rank++)
        {
            int k = -values[low] > values[high] ? low++ : high--;
            Vectors<T>.Scale(Scalar.From<T>(Math.Sqrt(Math.Abs(values[k]))), vectors.Column(k), w.Column(rank));
            signs[rank, 0] = values[k] < 0 ? -T.One : T.One;
        }
        return new(w.SliceColumns(0, rank), signs.Top(rank));
    }

    /// <summary>W and conj(W) diag(Signs), of whose product even the rounded entries are Hermitian.</summary>
    public LowRank<T> Factors(Engine engine, Workspace into)
    {
        Mat<T> v = into.Factor<T>(W.Rows, W.Columns);
        engine.Split(2 * Work.Copy * v.Rows * v.Columns, v.Columns, (W, Signs, v), static (_, job, start, count) =>
        {
            for (int k = start; k < start + count; k++)
            {
                Vectors<T>.Scale(job.Signs[k, 0], job.W.Column(k), job.v.Column(k));
                if (Scalar.IsComplex<T>())
                    Vectors<T>.Conjugate(job.v.Column(k), job.v.Column(k));
            }
        });
        return new(W, v);
    }
}
