namespace QTFast.Algebra;

/// <summary>A sum of products of infinite matrices, within <c>budget</c> in the ∞-norm.</summary>
internal sealed class QtAccumulator<T>(Engine engine, double budget, SumForm form) : Accumulator<Qt<T>, T>
    where T : unmanaged, INumberBase<T>
{
    /// <summary>About how many nanoseconds a product of Hankel matrices takes for each unit of its inner dimension.</summary>
    private const double HankelWork = 200;

    private Terms<T>? _terms;
    private Symbol<T> _symbol;
    private Mat<T> _limit;
    private bool _hasProducts;

    private Terms<T> Terms => _terms ??= Terms<T>.In(Scratch);

    public override void Add(T alpha, in Qt<T> a)
    {
        AddFarPart(alpha, a.Symbol, a.Limit);
        Terms.Add(alpha, a.Correction);
    }

    /// <summary>
    /// Adds α A B = α (T(ab) − H(a₋) H(b₊) + (A U_b) V_bᵀ + U_a (T(b)ᵀ V_a)ᵀ), and the limit rows' share, which is a limit row
    /// and the term w ℓ_bᵀ, where w is the part of A's row sums that is not constant.
    /// </summary>
    public override void AddProduct(T alpha, in Qt<T> a, in Qt<T> b)
    {
        engine.ThrowIfCancelled();
        _hasProducts = true;
        if (a.Symbol.Width != b.Symbol.Height)
        {
            BlockShape inner = BlockShape.Square(Math.Max(a.Symbol.Width, b.Symbol.Height));
            AddProduct(
                alpha, a.Symbol.IsScalar ? a.InBlocks(inner, Scratch) : a, b.Symbol.IsScalar ? b.InBlocks(inner, Scratch) : b);
            return;
        }
        long entries = a.Correction.V.Rows * (long)a.Correction.Rank + b.Correction.U.Rows * (long)b.Correction.Rank;
        double ofCorrections = Work.Convolution * entries;
        double ofHankel = HankelWork * Math.Min(a.Symbol.Lower, b.Symbol.Upper) * a.Symbol.Width;
        LowRank<T> hankel;

        // A second thread pays only if the two halves of the work are of about one size.
        const double Imbalance = 4;
        if (engine.Shares(ofHankel) && ofCorrections < Imbalance * ofHankel && ofHankel < Imbalance * ofCorrections)
        {
            hankel = SideBySide(ofCorrections + ofHankel, alpha, a, b);
        }
        else
        {
            AddCorrections(engine, alpha, a, b);
            hankel = Hankel(engine, alpha, a.Symbol, b.Symbol, Scratch);
        }
        Terms.Add(-alpha, hankel);
        if (b.HasLimit)
            Terms.Add(alpha, new(a.RowSumExcess(engine, Scratch), b.Limit));

        Mat<T> limit = a.HasLimit || b.HasLimit
            ? new PlannedQt<T>(engine, b, Scratch).LimitAfter(engine, a.Symbol, a.Limit, Scratch)
            : default;
        Symbol<T> symbol = form == SumForm.CorrectionOnly
            ? Symbol<T>.Zero(new(a.Symbol.Height, b.Symbol.Width))
            : a.Symbol.Times(engine, b.Symbol, Scratch);
        AddFarPart(alpha, symbol, limit);
    }

    public override Qt<T> Finish(Workspace into)
    {
        double share = ErrorBudget.Sum.Symbol * budget / (_limit.IsEmpty ? 1 : 2);
        Symbol<T> symbol = form == SumForm.Defect ? _symbol : _symbol.Trimmed(share);
        Mat<T> limit = _limit.Top(new TailBound(share, Scalar.Epsilon * _limit.FrobeniusNorm()).KeepBlocks(_limit, 1));
        if (form == SumForm.Result)
            engine.Limits.RequireSymbolLength(symbol.Count);
        engine.Limits.RequireFactor<T>(limit.Rows, symbol.Height);

        // A plain sum keeps a dense corner, such as a long potential, as it is.
        LowRank<T> correction = _hasProducts
            ? Compression<T>.Compress(engine, Terms, ErrorBudget.Sum.Compression * budget, into)
            : DenseCorner<T>.OfSum(engine, Terms, ErrorBudget.Sum.Compression * budget, into);
        return new(symbol.Copy(into), correction, into.Copy<T>(limit));
    }

    private LowRank<T> SideBySide(double work, T alpha, Qt<T> a, Qt<T> b)
    {
        LowRank<T> hankel = default;
        Workspace fork = Scratch.Fork();
        engine.Both(work, e => AddCorrections(e, alpha, a, b), e => hankel = Hankel(e, alpha, a.Symbol, b.Symbol, fork));
        return hankel;
    }

    private void AddCorrections(Engine worker, T alpha, in Qt<T> a, in Qt<T> b)
    {
        if (b.Correction.Rank > 0)
        {
            var left = new PlannedQt<T>(worker, a with { Limit = default }, Scratch);
            worker.Limits.RequireFactor<T>(left.RowsOfProduct(b.Correction.U.Rows), b.Correction.Rank);
            Terms.Add(alpha, new(left.Times(worker, b.Correction.U, Scratch), b.Correction.V));
        }
        if (a.Correction.Rank > 0)
        {
            var right = new PlannedQt<T>(worker, new(b.Symbol), Scratch);
            worker.Limits.RequireFactor<T>(right.RowsOfTransposedProduct(a.Correction.V.Rows), a.Correction.Rank);
            Terms.Add(alpha, new(a.Correction.U, right.TransposeTimes(worker, a.Correction.V, Scratch)));
        }
    }

    /// <summary>H(a₋) H(b₊), as accurately as its weight calls for.</summary>
    private LowRank<T> Hankel(Engine worker, T alpha, in Symbol<T> a, in Symbol<T> b, Workspace into)
    {
        if (a.Lower == 0 || b.Upper == 0)
            return default;
        double share = ErrorBudget.Sum.HankelProduct * budget / Scalar.Abs(alpha);
        return HankelFactors<T>.Product(worker, a.Below(into), b.Above, share, into);
    }

    private void AddFarPart(T alpha, in Symbol<T> symbol, Mat<T> limit)
    {
        if (form != SumForm.CorrectionOnly && !symbol.IsEmpty)
            _symbol = _symbol.Plus(alpha, symbol, Scratch);
        else if (!symbol.IsScalar)
            _symbol = _symbol.InBlocks(symbol.Block, Scratch);
        if (!limit.IsEmpty)
            _limit = MatOps.Combine(T.One, _limit, alpha, limit, Scratch);
    }
}
