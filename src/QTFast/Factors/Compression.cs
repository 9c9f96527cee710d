namespace QTFast.Factors;

/// <summary>Brings a sum of terms U Vᵀ down to the rank and the rows that it needs, in matrix products.</summary>
internal static class Compression<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// Factors within about <paramref name="budget"/> of the sum in the 1- and ∞-norms, or within its rounding error if that is
    /// more. U has columns of about unit length, and V's fall in size. The last rows get only a share of their usual budget.
    /// </summary>
    public static LowRank<T> Compress(Engine engine, Terms<T> terms, double budget, Workspace into, double rowShare = 1)
    {
        if (terms.IsSymmetric)
            return Symmetric(engine, terms, budget, into, rowShare).Factors(engine, into);
        using var scratch = Workspace.Open();
        Combinations<T> found = Reveal(engine, terms, budget, scratch);
        if (found.Rank == 0)
            return default;
        Mat<Norms> ofU = scratch.Matrix<Norms>(found.Rank, 1), ofV = scratch.Matrix<Norms>(found.Rank, 1);

        // Each thread takes the factor that it made, which is still in its own cache.
        (Mat<T> u, Mat<T> v) = engine.Twice(
            terms.Left.WorkOfProduct(found.Rank) + terms.Right.WorkOfProduct(found.Rank),
            static (e, side) => side.New.Form(e, side.Old, side.Result, side.Sizes),
            (New: found.Left, Old: terms.Left, Result: into.Factor<T>(terms.Left.Rows, found.Rank), Sizes: ofU),
            (New: found.Right, Old: terms.Right, Result: into.Factor<T>(terms.Right.Rows, found.Rank), Sizes: ofV));
        LowRank<T> result = Truncation.Trim(new LowRank<T>(u, v), ofU.Vector, ofV.Vector, budget, found.Noise, rowShare);
        engine.Limits.RequireRank(result.Rank);
        return result;
    }

    public static LowRank<T> Compress(Engine engine, in LowRank<T> factors, double budget, Workspace into)
    {
        using var scratch = Workspace.Open();
        return Compress(engine, Terms<T>.In(scratch).Add(T.One, factors), budget, into);
    }

    /// <summary>The same for a symmetric sum, as one factor.</summary>
    public static SignedFactor<T> Symmetric(Engine engine, Terms<T> terms, double budget, Workspace into, double rowShare = 1)
    {
        using var scratch = Workspace.Open();
        Combinations<T> found = Reveal(engine, terms, budget, scratch);
        if (found.Rank == 0)
            return default;
        Mat<Norms> sizes = scratch.Matrix<Norms>(found.Rank, 1);
        Mat<T> w = found.Left.Form(engine, terms.Left, into.Factor<T>(terms.Support, found.Rank), sizes);
        w = Truncation.Trim(new LowRank<T>(w, w), sizes.Vector, sizes.Vector, budget, found.Noise, rowShare).U;
        engine.Limits.RequireRank(w.Columns);
        return new(w, into.Copy<T>(found.Signs));
    }

    /// <summary>Whether two matrices differ by no more than compression would drop.</summary>
    public static bool AreClose(Engine engine, in LowRank<T> x, in LowRank<T> y, double budget)
    {
        using var scratch = Workspace.Open();
        Terms<T> terms = Terms<T>.In(scratch).Add(T.One, x).Add(-T.One, y);
        return terms.Rank == 0 || RankRevealing<T>.IsNegligible(engine, terms, Truncation.FrobeniusCut(budget, terms.Support));
    }

    /// <summary>The real part of U Vᵀ, in factors of a real type.</summary>
    public static LowRank<T> RealPart<TFrom>(Engine engine, in LowRank<TFrom> x, double budget, Workspace into)
        where TFrom : unmanaged, INumberBase<TFrom>
    {
        using var scratch = Workspace.Open();
        return Compression<double>.Compress(engine, x.RealPart(scratch), budget, scratch).Convert<T>(into);
    }

    private static Combinations<T> Reveal(Engine engine, Terms<T> terms, double budget, Workspace into)
    {
        if (terms.Rank == 0)
            return default;
        Combinations<T> found = RankRevealing<T>.Of(engine, terms, Truncation.FrobeniusCut(budget, terms.Support), into);
        engine.Limits.RequireFactor<T>(terms.Support, found.Rank);
        return found;
    }
}
