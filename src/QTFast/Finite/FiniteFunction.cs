using QTFast.Finite.Systems;
using QTFast.Functions;

namespace QTFast.Finite;

/// <summary>
/// A function of a finite matrix, from the same function of infinite ones: of the views from the two corners if these stay apart,
/// else of A ⊕ T(a). Where T(a) has no such function, or a much larger one, a circulant or a constant takes its place.
/// </summary>
internal sealed class FiniteFunction<T>(FunctionCall call, MatrixFunction<T> f, Scaled<FiniteQt<T>> matrix, Workspace owner)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// An infinite result is of no use if its symbol is this many times longer than the order, plus the second number.
    /// </summary>
    private const double LongestOrders = 64, LongestExtra = 4096;

    /// <summary>The dense exponential is cheap, and takes over at this share of that length.</summary>
    private const double ExponentialShare = 1.0 / 12;

    private readonly Engine _engine = call.Engine;
    private readonly FiniteQt<T> _a = Splitting<T>.Unwrapped(call.Engine, matrix.Unit, owner);
    private readonly long _n = matrix.Unit.Rows;

    private bool IsBanded => _n > FiniteQt<T>.SmallOrder && !_a.IsCutOff;

    private bool IsStorable => _n < _engine.Limits.MaxSupport;

    private bool AllowsDense => !IsBanded || _n <= _engine.Limits.MaxRank / 2;

    public Attempt<Scaled<FiniteQt<T>>> Solve()
    {
        double n = _n;
        return Route.Cheapest<Scaled<FiniteQt<T>>>(
            call.Log,
            new(IsBanded, 1, () => Judged(ByViews()).Explained(AsSeenFromACorner)),
            new(IsBanded && IsStorable, n, () => Judged(ByEmbedding()).Explained(AsSeenFromACorner)),
            new(IsBanded && IsStorable && f is CutFunction<T>, n * Math.Log2(n), () => Judged(ByCirculant())),
            new(AllowsDense, n * n * n, () => Judged(Densely())));
    }

    private Attempt<Scaled<FiniteQt<T>>> Judged(Attempt<Scaled<FiniteQt<T>>> x) => call.Log.Judge(x, call.Tolerance);

    /// <summary>
    /// What is true of an infinite matrix, that it overflows or leaves the contour, need not be true of the finite one.
    /// </summary>
    private Failure AsSeenFromACorner(Failure failure)
    {
        if (!failure.IsRefusal || AllowsDense)
            return failure.IsRefusal ? new(Cause.Breakdown, failure.Message) : failure;
        string note = failure.Cause == Cause.Singular
            ? " That is as seen from a corner of a finite matrix too large for dense algebra."
            : "";
        return new(failure.Cause, failure.Message + note) { IsConclusive = false };
    }

    /// <summary>
    /// While nothing reaches from one corner to the other, each row of the finite residual is a row of one view's.
    /// </summary>
    private Attempt<Scaled<FiniteQt<T>>> ByViews()
    {
        Failure meet = new(
            IsStorable ? Cause.Breakdown : Cause.LimitExceeded,
            Text.Of($"The corners of the result meet, and {_n} rows are past MaxSupport, {_engine.Limits.MaxSupport}."));
        Qt<T> above = _a.View, below = _a.Flipped(owner).View;
        Attempt<Scaled<Qt<T>>> top = _a.Extent > _n ? meet : OfInfinite(f, above);
        if (!top.HasValue)
            return top.Failure!;
        (Qt<T> x, int exponent) = top.Value;
        if (_a.Extent + 2L * x.Correction.Support + x.Symbol.Length > _n)
            return meet;
        Attempt<Scaled<Qt<T>>> bottom = _a.Top.Rank + _a.Bottom.Rank == 0 && _a.HasSymmetricBand ? top : OfInfinite(f, below);
        if (!bottom.HasValue)
            return bottom.Failure!;
        int common = Math.Max(exponent, bottom.Value.Exponent);
        x = x.Scaled(Scalar.From<T>(top.Value.WeightAgainst(common)), owner);
        Qt<T> y = bottom.Value.Unit.Scaled(Scalar.From<T>(bottom.Value.WeightAgainst(common)), owner);
        if (_a.Extent + x.Correction.Support + y.Correction.Support + Math.Max(x.Symbol.Length, y.Symbol.Length) > _n)
            return meet;

        LowRank<T> end = Patch<T>.TopLeft(y.Correction).Flipped(_n, _n, owner).Factors;
        double mismatch = x.Symbol.Plus(-T.One, y.Symbol.Reversed(owner), owner).Norm;
        double unit = ErrorUnit(Math.Max(Norm(x), Norm(y)), common, Math.Max(Norm(above), Norm(below)));
        FiniteQt<T> result = new(_n, _n, x.Symbol, x.Correction, end);
        return new(new(result, common), Math.Max(top.Residual, bottom.Residual + Ratio(mismatch, unit)));
    }

    private Attempt<Scaled<FiniteQt<T>>> ByEmbedding() =>
        LeadingBlock(f, Embedding<T>.Continued(_engine, _a, owner), dense: false);

    private Attempt<Scaled<FiniteQt<T>>> ByCirculant() =>
        CirculantCut<T>.Solve(call, (CutFunction<T>)f, _a, matrix.Exponent, owner);

    private Attempt<Scaled<FiniteQt<T>>> Densely()
    {
        long most = Math.Max(_engine.Limits.MaxRank / 2, FiniteQt<T>.SmallOrder);
        if (LimitChecks.Check(_n, most, "rows in a dense function", "half of MaxRank") is { } tooLarge)
            return tooLarge;
        if (f is Exponential<T>)
            return DenseExponential<T>.Of(call, matrix, owner);

        int exponent = matrix.Exponent == PowerOfTwo.OfZero ? 0 : matrix.Exponent;
        T mean = Scalar.Scale(_a.Trace(), Math.ScaleB(1.0 / _n, exponent));
        (T lambda, MatrixFunction<T> padded) = f.Padding(Math.ScaleB(_a.Norm(_engine), exponent), mean);
        Complex constant = PowerOfTwo.Times(Scalar.ToComplex(lambda), -exponent);
        if (f is CutFunction<T> cut)
        {
            Result<double> angle = AngleFromCut(cut);
            if (angle.Failure is not null)
                return angle.Failure;
            constant *= Complex.FromPolarCoordinates(1, angle.Value);
            padded = cut with { Angle = angle.Value };
        }
        return LeadingBlock(padded, Embedding<T>.Beside(_engine, _a, Scalar.From<T>(constant), owner), dense: true);
    }

    /// <summary>
    /// Among so many isolated eigenvalues, one on the cut is found far sooner by the QR algorithm than by resolvents.
    /// </summary>
    private Result<double> AngleFromCut(CutFunction<T> cut)
    {
        double norm = _a.NormEstimate(_engine), rounding = norm / FiniteFactorization<T>.Singularity;
        var spectrum = new Complex[_n];
        _engine.Dense<T>().Schur(_a.Dense(_engine, owner), default, spectrum);
        foreach (Complex z in spectrum.Where(z => norm > 0 && z.Real <= rounding && Math.Abs(z.Imaginary) <= rounding))
        {
            Complex at = z.Real < -rounding ? Math.ScaleB(z.Real, matrix.Exponent) : 0;
            return cut.Refusal($"it has an eigenvalue on the branch cut, at {Text.Of(at)}");
        }
        return Rotation<T>.Angle(spectrum);
    }

    /// <summary>
    /// The first block of a block diagonal result. Its residual is part of the whole's, but relative to its own size.
    /// </summary>
    private Attempt<Scaled<FiniteQt<T>>> LeadingBlock(MatrixFunction<T> function, in Qt<T> whole, bool dense)
    {
        Attempt<Scaled<Qt<T>>> solution = OfInfinite(function, whole);
        if (!solution.HasValue)
            return solution.Failure!;
        (Qt<T> all, int exponent) = solution.Value;
        FiniteQt<T> x = FiniteQt<T>.Leading(all, _n, _n);
        double size = x.NormEstimate(_engine), budget = ErrorBudget.FiniteFunction.Recompression * call.Tolerance * size;
        x = dense
            ? Splitting<T>.Of(_engine, x.Dense(_engine, owner), budget, owner)
            : Splitting<T>.Canonical(_engine, x, budget, owner);
        double unit = ErrorUnit(size, exponent, _a.NormEstimate(_engine));
        double excess = Math.Max(1, Ratio(ErrorUnit(Norm(all), exponent, Norm(whole)), unit));
        double residual = solution.Residual == 0 ? 0 : solution.Residual * Math.Pow(excess, f is SquareRoot<T> ? 2 : 1);
        return new(new(x, exponent), residual + Ratio(budget, unit));
    }

    private Attempt<Scaled<Qt<T>>> OfInfinite(MatrixFunction<T> function, in Qt<T> a)
    {
        double longest = (LongestOrders * _n + LongestExtra) * (AllowsDense && f is Exponential<T> ? ExponentialShare : 1);
        Engine engine = _engine.WithTolerance(ErrorBudget.FiniteFunction.Infinite * call.Tolerance);
        int exponent = matrix.Exponent == PowerOfTwo.OfZero && a.Symbol.Norm > 0 ? 0 : matrix.Exponent;
        return function.Of(new(engine, call.Log, longest), new(a, exponent), owner);
    }

    /// <summary>The function's error unit, over the power of two that was taken out of X.</summary>
    private double ErrorUnit(double normX, int exponent, double normA) =>
        Math.ScaleB(f.ErrorUnit(Math.ScaleB(normX, exponent), Math.ScaleB(normA, matrix.Exponent)), -exponent);

    private double Norm(in Qt<T> a) => a.NormEstimate(_engine);

    private static double Ratio(double x, double y) => x == 0 ? 0 : x == y ? 1 : x / y;
}
