using QTFast.Kernels.Sketching;

namespace QTFast.Factors;

/// <summary>Brings a sum of terms X = U Vᵀ down to the rank that it needs, in matrix products.</summary>
/// <remarks>
/// Each tall factor is replaced by a short stand-in with the same geometry, F for U and G for V: a sparse sketch, or the triangle
/// of a QR factorisation. Pivoted QR of the small core, (F Gᵀ)[:, J] = P R, reveals the rank, and then
/// X ≈ (U G[J, :]ᵀ R⁻¹)(Pᴴ F Vᵀ). No tall orthogonal factor is formed. Column k of the new U is wrong by ε/R[k, k], but it meets
/// a column of V of size R[k, k], so the product is right to rounding. A sketch is checked against rows that were held out of it,
/// and the triangles take over if it fails. A real symmetric sum is projected from both sides, and needs only the first factor.
/// </remarks>
internal static class Compression<T> where T : unmanaged, INumberBase<T>
{
    private const int Height = SparseSketch<T>.Height;

    /// <summary>The rows of a sketch for each unit of rank; with this many, it distorts the error by a factor under 3.</summary>
    private const double Oversampling = 2.4;

    /// <summary>The rank that the first sketch allows for. Most results are under it.</summary>
    private const int FirstGuess = 26;

    /// <summary>A long sum seldom has more columns than so many times its rank.</summary>
    private const int MostRedundancy = 6;

    /// <summary>
    /// The entries that fit the second-level cache. Past this, a second pass costs more than a larger first sketch.
    /// </summary>
    private const int Cached = 1 << 17;

    /// <summary>
    /// Factors within about <paramref name="budget"/> of the sum in the 1- and ∞-norms, or within its rounding error if that is
    /// more. U has columns of about unit length, and V's fall in size.
    /// </summary>
    public static LowRank<T> Compress(Engine engine, Terms<T> terms, double budget, Workspace into)
    {
        if (terms.IsSymmetric)
            return Symmetric(engine, terms, budget, into).Factors(into);
        using var scratch = Workspace.Open();
        Mix mix = Choose(engine, terms, budget, scratch);
        int rank = mix.Left.Columns;
        if (rank == 0)
            return default;

        Mat<T> u = into.Matrix<T>(terms.Left.Rows, rank), v = into.Matrix<T>(terms.Right.Rows, rank);
        (Mat<Norms> ofU, Mat<Norms> ofV) = engine.Twice(
            Work.MultiplyAdd * terms.Entries * rank,
            static (e, side) => side.Factor.Times(e, side.Mix, side.Op, side.Product).MeasureColumns(side.Sizes),
            (Factor: terms.Left, Mix: mix.Left, Op: Op.None, Product: u, Sizes: scratch.Matrix<Norms>(rank, 1)),
            (Factor: terms.Right, Mix: mix.Right, Op: Op.Transpose, Product: v, Sizes: scratch.Matrix<Norms>(rank, 1)));
        LowRank<T> result = Truncation.Trim(new LowRank<T>(u, v), ofU.Vector, ofV.Vector, budget, mix.Noise);
        engine.Limits.RequireRank(result.Rank);
        return result;
    }

    public static LowRank<T> Compress(Engine engine, in LowRank<T> factors, double budget, Workspace into)
    {
        using var scratch = Workspace.Open();
        return Compress(engine, Terms<T>.In(scratch).Add(T.One, factors), budget, into);
    }

    /// <summary>The same for a symmetric sum, as one factor.</summary>
    public static SignedFactor<T> Symmetric(Engine engine, Terms<T> terms, double budget, Workspace into)
    {
        using var scratch = Workspace.Open();
        Mix mix = Choose(engine, terms, budget, scratch);
        if (mix.Left.Columns == 0)
            return default;
        Mat<T> w = terms.Left.Times(engine, mix.Left, Op.None, into.Matrix<T>(terms.Support, mix.Left.Columns));
        ReadOnlySpan<Norms> sizes = w.MeasureColumns(scratch).Vector;
        w = Truncation.Trim(new LowRank<T>(w, w), sizes, sizes, budget, mix.Noise).U;
        engine.Limits.RequireRank(w.Columns);
        return new(w, into.Copy<T>(mix.Signs));
    }

    /// <summary>Whether two matrices differ by no more than compression would drop.</summary>
    public static bool AreClose(Engine engine, in LowRank<T> x, in LowRank<T> y, double budget)
    {
        using var scratch = Workspace.Open();
        Terms<T> terms = Terms<T>.In(scratch).Add(T.One, x).Add(-T.One, y);
        if (terms.Rank == 0)
            return true;

        // A guess of rank 1 is too small, unless nothing is above the cut.
        StandIn f = Sketch(terms.Left, default, 1, scratch), g = Sketch(terms.Right, default, 1, scratch);
        return Reveal(engine, terms, f, g, Truncation.FrobeniusCut(budget, terms.Support), 1, 2, scratch, out _) is not null;
    }

    /// <summary>The real part of U Vᵀ, in factors of a real type.</summary>
    public static LowRank<T> RealPart<TFrom>(Engine engine, in LowRank<TFrom> x, double budget, Workspace into)
        where TFrom : unmanaged, INumberBase<TFrom>
    {
        using var scratch = Workspace.Open();
        return Compression<double>.Compress(engine, x.RealPart(scratch), budget, scratch).Convert<T>(into);
    }

    /// <summary>
    /// The result is (U Left)(V Rightᵀ)ᵀ; Noise is the rounding error of the sum in the Frobenius norm. If there are Signs,
    /// Rightᵀ is Left times them.
    /// </summary>
    private readonly record struct Mix(Mat<T> Left, Mat<T> Right, double Noise, Mat<T> Signs = default);

    /// <summary>A short stand-in for a factor, which stretches lengths by Gain, and an independent one that does not.</summary>
    private readonly record struct StandIn(Mat<T> Rows, double Gain, Mat<T> HeldOut, bool IsExact);

    private static Mix Choose(Engine engine, Terms<T> terms, double budget, Workspace scratch)
    {
        if (terms.Rank == 0)
            return default;
        double cut = Truncation.FrobeniusCut(budget, terms.Support);
        Mix mix = BySketch(engine, terms, cut, scratch) ?? ByTriangles(engine, terms, cut, scratch);
        engine.Limits.RequireFactor<T>(terms.Support, mix.Left.Columns);
        return mix;
    }

    private static Mix? BySketch(Engine engine, Terms<T> terms, double cut, Workspace scratch)
    {
        // A guess that proves too small grows to a little more than the rank that it predicts, within these factors.
        const double Margin = 1.15, LeastGrowth = 1.4, MostGrowth = 4;

        // The held-out rows only estimate the error, so they may show so many times the cut and the rounding error.
        const double Cuts = 3, Noises = 8;
        int most = Math.Min(terms.Rank, Math.Min(terms.Left.Rows, terms.Right.Rows));
        StandIn f = default, g = default;
        int first = Math.Max(terms.Entries > Cached ? 2 * FirstGuess : FirstGuess, terms.Rank / MostRedundancy);
        for (int guess = Math.Min(most, first); ;)
        {
            engine.ThrowIfCancelled();
            int bands = (int)Math.Ceiling(Oversampling * guess / Height);
            double work = Work.Streamed * terms.Entries * bands;
            if (terms.IsSymmetric)
            {
                f = g = Sketch(terms.Left, f, bands, scratch);
            }
            else
            {
                (f, g) = engine.Twice(
                    work,
                    static (_, side) => Sketch(side.Factor, side.Smaller, side.Bands, side.Into),
                    (Factor: terms.Left, Smaller: f, Bands: bands, Into: scratch),
                    (Factor: terms.Right, Smaller: g, Bands: bands, Into: engine.Shares(work) ? scratch.Fork() : scratch));
            }

            bool exact = f.IsExact && g.IsExact;
            guess = exact ? most : Math.Min(most, (int)(bands * Height / Oversampling));
            if (Reveal(engine, terms, f, g, exact ? cut : cut / 2, guess, most, scratch, out double shortfall) is { } mix)
                return exact || HeldOutError(engine, terms, f, g, mix, scratch) <= Cuts * cut + Noises * mix.Noise ? mix : null;
            engine.Limits.RequireRank(guess / 2);
            double growth = Math.Max(double.MinNumber(Margin * shortfall, MostGrowth), LeastGrowth);
            guess = (int)Math.Min(most, guess * growth);
        }
    }

    private static Mix ByTriangles(Engine engine, Terms<T> terms, double cut, Workspace scratch)
    {
        StandIn f = Triangle(terms.Left), g = terms.IsSymmetric ? f : Triangle(terms.Right);
        int most = Math.Min(f.Rows.Rows, g.Rows.Rows);
        return Reveal(engine, terms, f, g, cut, most, most, scratch, out _)!.Value;

        StandIn Triangle(Panels<T> factor)
        {
            using var joined = Workspace.Open();
            Mat<T> r = Orthogonal<T>.Triangle(engine, factor.Joined(joined), scratch);
            return new(r, 1, r, IsExact: true);
        }
    }

    /// <summary>
    /// Extends <paramref name="smaller"/> to so many bands. A factor that is hardly taller than that stands for itself.
    /// </summary>
    private static StandIn Sketch(Panels<T> factor, in StandIn smaller, int bands, Workspace into)
    {
        if (smaller.IsExact)
            return smaller;
        if (factor.Rows <= bands * Height + Height / 2)
        {
            Mat<T> whole = factor.Joined(into);
            return new(whole, 1, whole, IsExact: true);
        }
        Mat<T> all = into.Matrix<T>((bands + 1) * Height, factor.Columns);
        int done = smaller.HeldOut.Rows + smaller.Rows.Rows;
        if (done > 0)
        {
            smaller.HeldOut.Span.CopyTo(all.Top(Height));
            smaller.Rows.Span.CopyTo(all.SliceRows(Height, done - Height));
        }
        factor.Sketch(done / Height, all.SliceRows(done, all.Rows - done));
        return new(all.SliceRows(Height, bands * Height), Math.Sqrt(bands), all.Top(Height), IsExact: false);
    }

    /// <summary>
    /// Null if the rank reaches a <paramref name="guess"/> that is under the most possible. If the terms went on falling as they
    /// have, the cut would then be reached at <paramref name="shortfall"/> times that.
    /// </summary>
    private static Mix? Reveal(
        Engine engine, Terms<T> terms, in StandIn f, in StandIn g, double cut, int guess, int most, Workspace into,
        out double shortfall)
    {
        using var scratch = Workspace.Open();
        Mat<T> weighted = scratch.Copy<T>(g.Rows);
        terms.Weigh(weighted);
        double squares = 0, gain = f.Gain * g.Gain;
        for (int k = 0; k < terms.Rank; k++)
            squares += f.Rows.Measure(k).Squares * weighted.Measure(k).Squares;
        if (!double.IsFinite(squares))
            throw new NotConvergedException("An intermediate result overflowed.");
        double noise = 2 * Scalar.Epsilon * Math.Sqrt(squares) / gain;

        Mat<T> core = engine.Product(f.Rows, Op.None, weighted, Op.Transpose, scratch);
        Mat<T> p = scratch.Matrix<T>(core.Rows, guess), r = scratch.Matrix<T>(guess, core.Columns);
        Span<int> pivots = scratch.Vector<int>(core.Columns);
        int rank = PivotedQr<T>.Factor(core, Math.Max(cut, noise) * gain, guess, p, r, pivots);
        double first = rank == 0 ? 0 : Scalar.Abs(r[0, 0]), last = rank == 0 ? 0 : Scalar.Abs(r[rank - 1, rank - 1]);
        shortfall = Math.Log(first / (Math.Max(cut, noise) * gain)) / Math.Log(first / last);
        if (rank == guess && guess < most)
            return null;

        Mat<T> left = into.Matrix<T>(terms.Rank, rank), right = into.Matrix<T>(rank, terms.Rank);
        MatrixSpan<T> rows = weighted;
        for (int j = 0; j < rank; j++)
        {
            Span<T> column = left.Column(j);
            for (int k = 0; k < column.Length; k++)
                column[k] = Scalar.Scale(rows[pivots[j], k], f.Gain);
        }
        Triangular<T>.SolveRight(r.Slice(0, 0, rank, rank), left);
        p = p.SliceColumns(0, rank);
        engine.Dense<T>().Multiply(Scalar.From<T>(1 / f.Gain), p, Op.Adjoint, f.Rows, Op.None, T.Zero, right);
        terms.Weigh(right);
        if (!terms.IsSymmetric || rank == 0)
            return new(left, right, noise);

        // Both factors are now in the span of the first, in whose coordinates the sum is Pᵀ F Gᵀ P.
        Mat<T> projected = engine.Product(right, engine.Inner(f.Rows, p, scratch), scratch);
        SignedFactor<T> small = SignedFactor<T>.Of(engine, projected.Scaled(Scalar.From<T>(1 / f.Gain), scratch), into);
        LowRank<T> mix = (small with { W = engine.Product(left, small.W, into) }).Factors(into);
        return new(mix.U, mix.V.Transposed(into), noise, small.Signs);
    }

    /// <summary>An estimate of the error in the Frobenius norm, from sketches that had no part in the result.</summary>
    private static double HeldOutError(Engine engine, Terms<T> terms, in StandIn f, in StandIn g, in Mix mix, Workspace scratch)
    {
        Mat<T> weighted = scratch.Copy<T>(g.HeldOut);
        terms.Weigh(weighted);
        Mat<T> error = engine.Product(f.HeldOut, Op.None, weighted, Op.Transpose, scratch);
        Mat<T> u = engine.Product(f.HeldOut, mix.Left, scratch);
        Mat<T> v = engine.Product(g.HeldOut, Op.None, mix.Right, Op.Transpose, scratch);
        engine.Dense<T>().Multiply(-T.One, u, Op.None, v, Op.Transpose, T.One, error);
        return error.FrobeniusNorm();
    }
}
