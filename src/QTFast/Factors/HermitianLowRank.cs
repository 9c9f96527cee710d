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
        return new(q, core.HermitianPart(into));
    }

    public SignedFactor<T> Diagonalised(Engine engine, Workspace into)
    {
        if (Rank == 0)
            return default;
        SignedFactor<T> core = SignedFactor<T>.Of(engine, Core, into);
        return core with { W = engine.Product(U, core.W, into) };
    }
}
