using QTFast.Factors;
using QTFast.Symbols;

namespace QTFast.Algebra;

/// <summary>
/// Builds α A B + β C D + γ E + … with one compression at the end. The operands must outlive it.
/// </summary>
/// <param name="engine">The engine.</param>
/// <param name="budget">The error allowed in the result, in the ∞-norm.</param>
/// <param name="correctionOnly">Whether the symbol is known to cancel, and need not be computed.</param>
internal sealed class QtSum<T>(Engine engine, double budget, bool correctionOnly = false) : IDisposable
    where T : unmanaged, INumberBase<T>
{
    private readonly Workspace _scratch = Workspace.Open();
    private Terms<T>? _terms;
    private Symbol<T> _symbol;
    private Mat<T> _limit;

    private Terms<T> Terms => _terms ??= Terms<T>.In(_scratch);

    /// <summary>A B, within <paramref name="budget"/>.</summary>
    public static Qt<T> Product(Engine engine, in Qt<T> a, in Qt<T> b, double budget, Workspace into)
    {
        using var sum = new QtSum<T>(engine, budget);
        return sum.AddProduct(T.One, a, b).Finish(into);
    }

    /// <summary>α A + β B, within <paramref name="budget"/>.</summary>
    public static Qt<T> Combine(Engine engine, T alpha, in Qt<T> a, T beta, in Qt<T> b, double budget, Workspace into)
    {
        using var sum = new QtSum<T>(engine, budget);
        return sum.Add(alpha, a).Add(beta, b).Finish(into);
    }

    public QtSum<T> Add(T alpha, in Qt<T> a)
    {
        AddFarPart(alpha, a.Symbol, a.Limit);
        Terms.Add(alpha, a.Correction);
        return this;
    }

    /// <summary>
    /// Adds α A B = α (T(ab) − H(a₋) H(b₊) + (A U_b) V_bᵀ + U_a (T(b)ᵀ V_a)ᵀ), and the limit rows' share, which is a limit row
    /// and the term w ℓ_bᵀ, where w is the part of A's row sums that is not constant.
    /// </summary>
    public QtSum<T> AddProduct(T alpha, in Qt<T> a, in Qt<T> b)
    {
        engine.ThrowIfCancelled();
        long entries = a.Correction.V.Rows * (long)a.Correction.Rank + b.Correction.U.Rows * (long)b.Correction.Rank;
        double ofCorrections = 4.0 * entries;
        double ofHankel = 200.0 * Math.Min(a.Symbol.Lower, b.Symbol.Upper);
        LowRank<T> hankel;
        if (engine.Shares(ofHankel) && ofCorrections < 4 * ofHankel && ofHankel < 4 * ofCorrections)
        {
            hankel = SideBySide(ofCorrections + ofHankel, alpha, a, b);
        }
        else
        {
            AddCorrections(engine, alpha, a, b);
            hankel = Hankel(engine, alpha, a.Symbol, b.Symbol, _scratch);
        }
        Terms.Add(-alpha, hankel);
        if (b.HasLimit)
            Terms.Add(alpha, new(a.RowSumExcess(engine, _scratch), b.Limit));

        Mat<T> limit = a.HasLimit || b.HasLimit
            ? new PlannedQt<T>(engine, b, _scratch).LimitAfter(engine, a.Symbol, a.Limit, _scratch)
            : default;
        AddFarPart(alpha, correctionOnly ? default : a.Symbol.Times(engine, b.Symbol, _scratch), limit);
        return this;
    }

    public Qt<T> Finish(Workspace into)
    {
        Symbol<T> symbol = _symbol.Trimmed(budget / 4);
        Mat<T> limit = _limit.Top(new TailBound(budget / 8, Scalar.Epsilon * _limit.FrobeniusNorm()).Keep<T>(_limit.Vector));
        engine.Limits.RequireSymbolLength(symbol.Length);
        engine.Limits.RequireFactor<T>(limit.Rows, 1);
        Qt<T> far = new Qt<T>(symbol, default, limit).Copy(into);
        return far with { Correction = Compression<T>.Compress(engine, Terms, budget / 2, into) };
    }

    public void Dispose() => _scratch.Dispose();

    private LowRank<T> SideBySide(double work, T alpha, Qt<T> a, Qt<T> b)
    {
        (LowRank<T> hankel, Workspace fork) = (default, _scratch.Fork());
        engine.Both(work, e => AddCorrections(e, alpha, a, b), e => hankel = Hankel(e, alpha, a.Symbol, b.Symbol, fork));
        return hankel;
    }

    private void AddCorrections(Engine worker, T alpha, in Qt<T> a, in Qt<T> b)
    {
        if (b.Correction.Rank > 0)
        {
            worker.Limits.RequireFactor<T>(b.Correction.U.Rows + a.Symbol.Lower, b.Correction.Rank);
            var left = new PlannedQt<T>(worker, a with { Limit = default }, _scratch);
            Terms.Add(alpha, new(left.Times(worker, b.Correction.U, _scratch), b.Correction.V));
        }
        if (a.Correction.Rank > 0)
        {
            worker.Limits.RequireFactor<T>(a.Correction.V.Rows + b.Symbol.Upper, a.Correction.Rank);
            var right = new PlannedQt<T>(worker, new(b.Symbol), _scratch);
            Terms.Add(alpha, new(a.Correction.U, right.TransposeTimes(worker, a.Correction.V, _scratch)));
        }
    }

    /// <summary>H(a₋) H(b₊), as accurately as its weight calls for.</summary>
    private LowRank<T> Hankel(Engine worker, T alpha, in Symbol<T> a, in Symbol<T> b, Workspace into)
    {
        if (a.Lower == 0 || b.Upper == 0)
            return default;
        Mat<T> below = a.Column(into).SliceRows(1, a.Lower), above = b.Row.SliceRows(1, b.Upper);
        return HankelFactors<T>.Product(worker, below, above, budget / 4 / Scalar.Abs(alpha), into);
    }

    private void AddFarPart(T alpha, in Symbol<T> symbol, Mat<T> limit)
    {
        if (!correctionOnly && !symbol.IsEmpty)
            _symbol = _symbol.Plus(alpha, symbol, _scratch);
        if (!limit.IsEmpty)
            _limit = MatOps.Combine(T.One, _limit, alpha, limit, _scratch);
    }
}
