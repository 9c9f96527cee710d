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
    public LowRank<T> Factors(Workspace into)
    {
        Mat<T> conjugate = W.Conjugated(into), v = into.Factor<T>(W.Rows, W.Columns);
        for (int k = 0; k < v.Columns; k++)
            Vectors<T>.Scale(Signs[k, 0], conjugate.Column(k), v.Column(k));
        return new(W, v);
    }
}
