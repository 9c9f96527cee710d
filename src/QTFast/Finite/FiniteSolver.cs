using QTFast.Equations;
using QTFast.Equations.Geometry;
using QTFast.Finite.Systems;

namespace QTFast.Finite;

/// <summary>
/// Solves a two-sided finite equation by the cheapest route that works. Each method is set up when it is first needed, and lasts
/// as long as the owner.
/// </summary>
internal sealed class FiniteSolver<T>(Engine engine, LinearForm<FiniteQt<T>, T> form, Strategy strategy, Workspace owner)
    : LinearSolver<FiniteQt<T>, T>(form.Convert<FiniteQt<T>, T>(a => Splitting<T>.Unwrapped(engine, a, owner)))
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The columns, or rows, up to which a constant term is taken as a few vectors.</summary>
    public const int Thin = 32;

    /// <summary>
    /// About the nanoseconds to set a method on low-rank factors up, and for each entry of a factor that it adds to X. From the
    /// finite cases in perf.
    /// </summary>
    private const double Overhead = 300_000, EachEntry = 8;

    /// <summary>
    /// ADI takes about so many steps for each doubling of the order, since the condition number grows like its square.
    /// </summary>
    private const double StepsPerDoubling = 4;

    /// <summary>
    /// The rank that a band leaves of a Toeplitz part, at the most, and that which a symbol leaves if the matrix cuts it off.
    /// </summary>
    private const int HankelRank = 30, CutOffRank = 250;

    /// <summary>
    /// Where the spectra are not known to be apart, an iteration is tried only if it may take this many columns.
    /// </summary>
    private const int FewestColumnsOnTrial = 128;

    /// <summary>Low-rank factors are given up at this share of the order, if dense algebra can take over.</summary>
    private const double LowRankShare = 1.0 / 4;

    private readonly Lock _lock = new();
    private Result<FiniteMethod<T>>? _iterative, _sparseDense, _dense;
    private Result<Separation>? _curves;

    private long Larger => Math.Max(Form.A.Rows, Form.B.Rows);

    private long Smaller => Math.Min(Form.A.Rows, Form.B.Rows);

    private double Steps => StepsPerDoubling * Math.Log2(Larger);

    private long ToeplitzRank =>
        Math.Min(Form.A.Extent + Form.B.Extent, HasBand(Form.A) && HasBand(Form.B) ? HankelRank : CutOffRank);

    public override Attempt<FiniteQt<T>> Solve(Engine engine, FiniteQt<T> c, double tolerance, IterationLog log, Workspace into)
    {
        if (Form.Norm == 0)
            return Failure.Singular("The equation has no unique solution: its operator is zero.");
        Limits limits = engine.Limits;
        bool isSmall = Larger <= FiniteQt<T>.SmallOrder, isStorable = Larger <= limits.MaxSupport;
        c = c.Symbol.Norm == 0 ? c with { Symbol = default } : Splitting<T>.Unwrapped(engine, c, into);
        if (Smaller <= Thin && !isSmall)
            c = Splitting<T>.Flattened(engine, c, into);

        Failure? tooLarge = limits.CheckDense<T>(Larger, Larger);
        bool isDense = tooLarge is null;
        bool isSparseDense =
            !isSmall && isStorable && 2 * Smaller <= Larger && limits.CheckDense<Complex>(Larger, Smaller) is null;
        bool isIterative = !isSmall && isStorable && strategy.Method != SolverMethod.FixedPoint;
        bool isBanded = !isSmall && HasBand(Form.A) && HasBand(Form.B);
        bool isDoubling = isBanded && isStorable && Form.Coupling.IsStein;
        bool hasDirect = isDense || isSparseDense;
        int mostColumns = (int)Math.Min(limits.MaxRank, hasDirect ? Math.Max(LowRankShare * Smaller, Thin) : int.MaxValue);
        Strategy capped = strategy with { MostColumns = mostColumns };

        // A method that the caller has named goes first.
        bool isNamed = strategy.Method != SolverMethod.Auto || !strategy.Poles.IsAdaptive;
        double rank = c.Top.Rank + c.Bottom.Rank + (c.Symbol.IsEmpty ? 0 : ToeplitzRank), dense = DenseSolver<T>.Cost(Form);
        double iterative = isIterative ? IterativeCost(engine, rank, into) : 0;
        if (isIterative && !isNamed && iterative < dense && Curves() is not { AreApart: true, IsProved: true })
            (isIterative, iterative) = (mostColumns >= FewestColumnsOnTrial || !hasDirect, dense / 2);
        double rows = Math.Min(Form.A.Extent + Form.B.Extent + c.Extent, Larger);
        double local = Math.Min(c.Top.Support + c.Bottom.Support + (c.Symbol.IsEmpty ? 0 : Smaller), Smaller);
        return Route.Cheapest<FiniteQt<T>>(
            log,
            new(isBanded, Preferred(2 * (Overhead + 2 * Steps * rank * EachEntry * rows)), ByViews),
            new(isIterative, Preferred(iterative), ByIteration),
            new(isDoubling, DoublingCost(local, c.Symbol.IsEmpty ? rank : local), ByDoubling),
            new(isSparseDense, isSparseDense ? SparseDense<T>.Cost(engine, Form, into) : 0, BySparseDense),
            new(isDense, dense, () => By(Once(ref _dense, () => DenseSolver<T>.Create(engine, Form, owner)))),
            new(!hasDirect && !isBanded && !isIterative, 0, () => tooLarge!));

        double Preferred(double cost) => isNamed ? -1 / cost : cost;

        Separation Curves() => Once<Separation>(ref _curves, () => IterativeSolver<T>.Curves(engine, Form, mostColumns)).Value;

        Attempt<FiniteQt<T>> ByViews()
        {
            Strategy once = strategy with { IsPrepared = false };
            return By(ViewSolver<T>.Create(engine, Form, c, once, into, hasAlternative: isStorable && (isIterative || isDense)))
                .Explained(failure => ViewSolver<T>.Restate(engine, Form, failure, isIterative || hasDirect));
        }

        Attempt<FiniteQt<T>> ByIteration() =>
            By(Once(ref _iterative, () => IterativeSolver<T>.Create(engine, Form, Curves(), capped, owner)))
                .Explained(failure => Deferred(failure, hasDirect));

        Attempt<FiniteQt<T>> ByDoubling() => By(new SmithSolver<T>(Form, (int)Math.Clamp(local, mostColumns, limits.MaxRank)));

        Attempt<FiniteQt<T>> BySparseDense() =>
            By(Once(ref _sparseDense, () => SparseDense<T>.Create(engine, Form, strategy.IsPrepared, owner)))
                .Explained(failure => Deferred(failure, isDense));

        Attempt<FiniteQt<T>> By(Result<FiniteMethod<T>> method) =>
            method.Failure ?? Diagnosed(engine, method.Value.Solve(engine, c, tolerance, log, into), log);
    }

    /// <summary>
    /// A direct method can tell a singular equation from one that is far from normal, or that an iteration has misjudged.
    /// </summary>
    private static Failure Deferred(Failure failure, bool hasRescue) =>
        hasRescue && failure.IsRefusal ? new(Cause.Breakdown, failure.Message) : failure;

    /// <summary>Whether the matrix is small, or has a band that leaves room to decay.</summary>
    private static bool HasBand(in FiniteQt<T> a) => a.Rows <= FiniteQt<T>.SmallOrder || !a.IsCutOff;

    private static Attempt<FiniteQt<T>> Diagnosed(Engine engine, Attempt<FiniteQt<T>> x, IterationLog log)
    {
        bool cancels = x is { HasValue: true, Failure.Cause: Cause.Stagnation }
            && x.Residual * FiniteFactorization<T>.Singularity * x.Value.NormEstimate(engine) < x.Value.Symbol.Norm / 2;
        return cancels
            ? x.Explained(_ => log.Stop(Cause.Stagnation, "the result's Toeplitz part and correction cancel, which costs digits"))
            : x;
    }

    private double IterativeCost(Engine engine, double rank, Workspace scratch)
    {
        return Overhead + Steps * (Step(Form.A) + Step(Form.B));

        double Step(in FiniteQt<T> a) =>
            FiniteFactorization<T>.Cost(engine, new(a, scratch), rank) + rank * a.Rows * (EachEntry + 2 * Work.Streamed * rank);
    }

    /// <summary>
    /// Each step compresses factors with the rows that C takes up, and columns that grow with the extents of M and N.
    /// </summary>
    private double DoublingCost(double rows, double rank)
    {
        const double GainedAnyway = 32, GainedPerRow = 2, Compressing = 3;
        double columns = Math.Min(rows, rank + GainedAnyway + GainedPerRow * (Form.A.Extent + Form.B.Extent));
        return Math.Log2(Larger) * (Overhead + Compressing * rows * columns * columns);
    }

    private Result<TValue> Once<TValue>(ref Result<TValue>? kept, Func<Result<TValue>> create)
    {
        lock (_lock)
            return kept ??= create();
    }
}
