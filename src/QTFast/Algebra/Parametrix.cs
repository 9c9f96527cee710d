using QTFast.Kernels.Sketching;

namespace QTFast.Algebra;

/// <summary>
/// P = T(a⁻¹) + F for a low-rank F, which is an inverse of T(a) but for a defect of low rank: P T(a) = I − H(a⁻¹₋) H(a₊) + F
/// T(a). It needs no Wiener–Hopf factors, so it serves also where T(a) is singular. It lasts as long as its owner.
/// </summary>
internal sealed class Parametrix<T>(Engine engine, in Qt<T> p, Workspace owner) : ToeplitzSolver<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly PlannedQt<T> _planned = new(engine, p, owner);

    public override long Entries { get; } = 4 * p.Symbol.Count + 2L * p.Correction.Support * p.Correction.Rank;

    /// <summary>
    /// Factors a block matrix without a limit row. The residual is an estimate of the relative error of a solve. F is zero unless
    /// that leaves P nearly singular, as it does if the flipped symbol has no factors. A random F of the defect's rank mends
    /// that.
    /// </summary>
    public static Attempt<Woodbury<T>> Factor(Engine engine, in Qt<T> a, double tolerance, Workspace owner)
    {
        const double HarmlessGrowth = 100;
        using var scratch = Workspace.Open();
        Result<Symbol<T>> inverse = BlockQuotient<T>.Of(engine, Qt<T>.Identity.Symbol, a.Symbol, tolerance, 0, owner);
        if (inverse.Failure is not null)
            return inverse.Failure;
        Symbol<T> r = inverse.Value;
        if (WindingNumber(a.Symbol, r) is not 0 and int winding)
            return BlockZeros<T>.Winds(winding);
        double condition = a.Symbol.Norm * r.Norm;
        LowRank<T> hankel = HankelFactors<T>.Product(engine, r.Below(scratch), a.Symbol.Above, tolerance, scratch);
        LowRank<T> defect = new(hankel.U, hankel.V.Scaled(-T.One, scratch));
        Result<Woodbury<T>> best =
            Woodbury<T>.Factor(engine, a, new Parametrix<T>(engine, new(r), owner), defect, tolerance, owner);
        if (defect.Rank > 0 && Growth(best) > HarmlessGrowth * condition)
        {
            LowRank<T> f = RandomCorner(engine, a.Symbol, defect.Rank, r.Norm, owner);
            Mat<T> v = new PlannedQt<T>(engine, new(a.Symbol), scratch).TransposeTimes(engine, f.V, scratch);
            defect = Terms<T>.In(scratch).Add(T.One, defect).Add(T.One, new(f.U, v)).Joined(scratch);
            var perturbed = Woodbury<T>.Factor(engine, a, new Parametrix<T>(engine, new(r, f), owner), defect, tolerance, owner);
            best = Growth(perturbed) < Growth(best) ? perturbed : best;
        }
        return best.Failure ?? new Attempt<Woodbury<T>>(best.Value, Scalar.Epsilon * condition);

        static double Growth(Result<Woodbury<T>> factored) =>
            factored.Failure is null ? factored.Value.Growth : double.PositiveInfinity;
    }

    protected override Result<Mat<T>> Extend(
        Engine engine, Mat<T> x, ReadOnlySpan<double> tolerances, Span<TailBound> allowed, Workspace into)
    {
        if (engine.Limits.CheckFactor<T>(_planned.RowsOfProduct(x.Rows), x.Columns) is { } tooTall)
            return tooTall;
        Mat<T> y = _planned.Times(engine, x, into);
        BoundTails(y, tolerances, 2 * Scalar.Epsilon, allowed);
        return y;
    }

    /// <summary>That of det a, which is the mean of tr(a⁻¹ z a′) over the circle: Σ k tr(r[−k] a[k]) for r = a⁻¹.</summary>
    private static int WindingNumber(in Symbol<T> a, in Symbol<T> r)
    {
        double sum = 0;
        for (int k = -Math.Min(a.Lower, r.Upper); k <= Math.Min(a.Upper, r.Lower) && !r.IsEmpty; k++)
        {
            MatrixSpan<T> x = a.TransposedCoefficient(k), y = r.TransposedCoefficient(-k);
            for (int i = 0; i < x.Rows; i++)
            {
                for (int j = 0; j < x.Rows; j++)
                    sum += k * Scalar.Real(x[i, j] * y[j, i]);
            }
        }
        return (int)Math.Round(sum);
    }

    /// <summary>
    /// A random matrix of about this norm. The null vectors of T(a⁻¹) lie in the range of H(a₋), and those of its transpose in
    /// that of H(a₊)ᵀ, so it covers their rows.
    /// </summary>
    private static LowRank<T> RandomCorner(Engine engine, in Symbol<T> a, int rank, double norm, Workspace into)
    {
        using var scratch = Workspace.Open();
        int rows = a.Upper * a.Height, columns = a.Lower * a.Height;
        rank = Math.Min(rank, Math.Min(rows, columns));
        return new(
            Orthonormal(rows, seed: 6).Scaled(Scalar.From<T>(norm / 2), into), into.Copy<T>(Orthonormal(columns, seed: 7)));

        Mat<T> Orthonormal(int height, ulong seed)
        {
            Mat<T> x = scratch.Matrix<T>(height, rank);
            Weights<T>.Fill(x, seed);
            return Orthogonal<T>.Qr(engine, x, scratch).Q;
        }
    }
}
