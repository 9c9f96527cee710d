using QTFast.Equations;

namespace QTFast.Finite.Systems;

/// <summary>
/// Solves A X + C = 0 or X A + C = 0 in finite matrices, by the cheapest route that works. It lasts as long as its owner.
/// </summary>
internal sealed class SystemSolver<T> : LinearSolver<FiniteQt<T>, T> where T : unmanaged, INumberBase<T>
{
    /// <summary>A C that is this many times wider than the order is taken as a block of low rank.</summary>
    private const int Oblong = 4;

    /// <summary>About the nanoseconds of a route through sums of products, and what each row of a symbol or a factor adds.</summary>
    private const double SumOverhead = 100_000, SumRow = 100;

    /// <summary>About the nanoseconds to form, measure and store an entry of a dense result.</summary>
    private const double DenseEntry = 3 * Work.Convolution;

    private readonly FiniteSystem<T> _system;
    private readonly Workspace _owner;
    private FiniteFactorization<T>? _factorization;

    public SystemSolver(LinearForm<FiniteQt<T>, T> form, Workspace owner) : base(form)
    {
        _system = new(OnLeft ? form.A : form.B.Transposed(owner), owner);
        _owner = owner;
    }

    private bool OnLeft => Form.A.Rows > 0;

    /// <summary>The factorisation of A, or of Aᵀ if that is on the right. The first call settles the method.</summary>
    public Result<FiniteFactorization<T>> Factor(Engine engine, double columns)
    {
        if (_factorization is not null)
            return _factorization;

        // One more column shows that the matrix is not singular.
        Result<FiniteFactorization<T>> factored = FiniteFactorization<T>.Of(engine, _system, T.Zero, columns + 0.5, _owner);
        if ((factored.Failure ?? Invertibility<T>.Check(engine, factored.Value)) is { } failure)
            return failure;
        _factorization = factored.Value;
        return factored;
    }

    public override Attempt<FiniteQt<T>> Solve(Engine engine, FiniteQt<T> c, double tolerance, IterationLog log, Workspace into)
    {
        if (Form.Norm == 0)
            return Failure.Singular("The equation has no unique solution: its operator is zero.");
        Limits limits = engine.Limits;
        long n = _system.Order;
        bool isStorable = n <= limits.MaxSupport;

        // The direct routes see the equation with A on the left.
        FiniteQt<T> b = (OnLeft ? c : c.Transposed(into)).Clipped;
        if (b.Columns / Oblong > n && limits.CheckDense<T>(n, n + b.Symbol.Upper) is null)
            b = Splitting<T>.Flattened(engine, b, into);
        var direct = new DirectRoutes<T>(engine, OnLeft, Form.Norm, tolerance, log, into);
        int rank = b.Top.Rank + b.Bottom.Rank, generators = 4 * (1 + _system.Rank);
        bool fitsDensely = isStorable && limits.CheckDense<T>(n, b.Columns) is null;
        bool isLowRank = b.Symbol.IsEmpty && limits.CheckFactor<T>(n, rank) is null;
        bool isSeries = isStorable && DirectRoutes<T>.IsSeries(_system, b);
        bool isInverse = fitsDensely && rank == 0 && b.Symbol.Length == 1 && b.Columns == n && generators < n;

        double cheapest = isLowRank ? Cost(rank) : double.PositiveInfinity, entries = DenseEntry * n * b.Columns;
        bool triesSums = Math.Min(cheapest, fitsDensely ? Cost(b.Columns) + entries : cheapest) > SumCost(RowsOf(c), 1);
        LinearForm<FiniteQt<T>, T> banded = triesSums ? Form.Convert<FiniteQt<T>, T>(a => Unwrapped(engine, a, into)) : Form;
        c = triesSums ? Unwrapped(engine, c, into) : c;
        FiniteQt<T> band = OnLeft ? banded.A : banded.B;
        bool hasBand = triesSums && n > FiniteQt<T>.SmallOrder && !band.IsCutOff;
        bool hasQuotient = hasBand && isStorable && !b.Symbol.IsEmpty && !band.Symbol.IsEmpty;
        bool hasAlternative = isLowRank || isSeries || fitsDensely || hasQuotient;
        int width = rank + (b.Symbol.IsEmpty ? 0 : band.Symbol.Length + _system.Rank);
        return Route.Cheapest<FiniteQt<T>>(
            log,
            new(isLowRank, cheapest, () => With(rank, factors => direct.LowRank(factors, b))),
            new(isSeries, Cost(1), () => With(1, factors => direct.Series(factors, b))),
            new(isInverse, Cost(generators) + entries, () => With(generators, factors => direct.Inverse(factors, b))),
            new(fitsDensely, Cost(b.Columns) + entries, () => With(b.Columns, factors => direct.Dense(factors, b))),
            new(hasBand, SumCost(band.Extent + RowsOf(c), width), ByViews),
            new(hasQuotient, Cost(width) + SumCost(2 * n, width), () => With(width, ByQuotient)),
            new(!hasAlternative && !hasBand, 0, () => limits.CheckFactor<T>(n, b.Symbol.IsEmpty ? rank : b.Columns)
                ?? limits.CheckDense<T>(n, b.Columns)!));

        double Cost(double columns) => FiniteFactorization<T>.Cost(engine, _system, columns);

        Attempt<FiniteQt<T>> With(double columns, Func<FiniteFactorization<T>, Attempt<FiniteQt<T>>> route)
        {
            Result<FiniteFactorization<T>> factored = Factor(engine, columns);
            return factored.Failure ?? route(factored.Value);
        }

        Attempt<FiniteQt<T>> ByQuotient(FiniteFactorization<T> factors) =>
            new QuotientSolver<T>(banded, factors).Solve(engine, c, tolerance, log, into);

        Attempt<FiniteQt<T>> ByViews()
        {
            // A few columns are cheaper to solve for whole than as a band.
            FiniteQt<T> seen = Math.Min(c.Rows, c.Columns) <= FiniteSolver<T>.Thin ? Splitting<T>.Flattened(engine, c, into) : c;
            Result<FiniteMethod<T>> views = ViewSolver<T>.Create(engine, banded, seen, Strategy.Checked, into);
            Attempt<FiniteQt<T>> x = views.Failure ?? views.Value.Solve(engine, seen, tolerance, log, into);
            return x.Explained(failure => ViewSolver<T>.Restate(engine, banded, failure, hasAlternative));
        }
    }

    private static FiniteQt<T> Unwrapped(Engine engine, in FiniteQt<T> a, Workspace into) => Splitting<T>.Unwrapped(engine, a, into);

    private static long RowsOf(in FiniteQt<T> c) => c.Extent;

    private static double SumCost(double rows, double rank) => SumOverhead + rows * (SumRow + rank * (SumRow / 10 + rank));
}
