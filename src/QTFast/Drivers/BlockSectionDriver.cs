using QTFast.Finite;
using QTFast.Kernels.Sketching;
using QTFast.Leads;

namespace QTFast.Drivers;

/// <summary>The leading entries of A⁻¹ B for block matrices, and for scalar ones at the real axis.</summary>
/// <param name="engine">The engine.</param>
/// <param name="a">A.</param>
/// <param name="b">B.</param>
/// <param name="order">The number of rows and columns.</param>
/// <param name="broadening">
/// If A is to be solved as an <see cref="OpenSystem"/>, its relative distance from the real axis.
/// </param>
internal sealed class BlockSectionDriver<T>(
    Engine engine, HeapMatrix<Qt<T>, T> a, HeapMatrix<Qt<T>, T> b, int order, double? broadening)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>A whole solution costs as much as a dense system of order n when its symbol has n³ entries over this.</summary>
    private const double EntriesPerCube = 1000;

    /// <summary>Nearer to the real axis than this, a general method may take the matrix for a singular one.</summary>
    private const double LeastBroadening = 1e-9;

    private readonly Scaled<Qt<T>> _left = a.Normalised(Workspace.Heap), _right = b.Normalised(Workspace.Heap);

    /// <summary>The section. If A is singular, the refusal is <paramref name="singular"/> if one is given.</summary>
    public Computed<FiniteQt<T>, T> Solve(IterationLog log, string? singular)
    {
        using var scratch = Workspace.Open();
        engine.Limits.CheckDense<T>(order, order)?.Throw();
        long n = BlockBand<T>.Order(a.Value.Symbol);
        bool closes = n <= BlockBand<T>.LargestOrder && !a.Value.HasLimit && !b.Value.HasLimit
            && engine.Limits.CheckDense<T>(Head + n, Head + n) is null;
        OpenSystem? open = Open(engine, scratch);

        // The Schur form has twice the order of the regrouped blocks, and costs as much as elimination at four times that.
        double size = Math.Max(open?.DenseOrder ?? Head + n, 8 * n);
        bool isLong = size > 8 * n || a.Value.Symbol.Degree > BlockBand<T>.ShortDegree;
        Plan plan = open is null
            ? InfinitePlans.BlockSection(closes, size)
            : InfinitePlans.LeadSection(broadening > LeastBroadening, open.Rank, closes, isLong ? size : 0);
        Attempt<(HeapMatrix<FiniteQt<T>, T> X, Accuracy Accuracy)> best = Planner.Run(plan, log, method =>
            method == Method.WholeSolution ? FromWhole(engine.WithLongestSymbol(Math.Pow(size, 3) / EntriesPerCube), log)
            : method == Method.LongWholeSolution ? FromWhole(engine, log)
            : ByClosure(method, open, log));
        best = best.Explained(
            failure => failure.Cause == Cause.Singular ? failure with { Message = singular ?? failure.Message } : failure);
        return Computed<FiniteQt<T>, T>.Of(engine, best.Select(x => x.X), log) with { Accuracy = best.Value.Accuracy };
    }

    /// <summary>The rows before the tail: whole regrouped blocks, past A's correction and B's columns.</summary>
    private long Head
    {
        get
        {
            Symbol<T> ofB = b.Value.Symbol;
            long n = BlockBand<T>.Order(a.Value.Symbol), band = ((order - 1L) / ofB.Width + 1 + ofB.Lower) * ofB.Height;
            long reach = Math.Max(Math.Max(order, band), Math.Max(a.Value.Correction.Support, b.Value.Correction.U.Rows));
            return (reach + n - 1) / n * n;
        }
    }

    private OpenSystem? Open(Engine worker, Workspace owner) =>
        broadening is not null && _left.Unit is Qt<Complex> matrix ? new(worker, matrix, Head, owner) : null;

    private Attempt<(HeapMatrix<FiniteQt<T>, T>, Accuracy)> FromWhole(Engine bounded, IterationLog log)
    {
        Attempt<HeapMatrix<Qt<T>, T>> whole = InfiniteDriver<T>.Instance.Divide(bounded, a, b, onLeft: true, log);
        return whole.Select<(HeapMatrix<FiniteQt<T>, T>, Accuracy)>(x =>
            (new(Dense(Section(x.Value, order, order, Workspace.Heap), Workspace.Heap), engine.Context),
                InfiniteDriver<T>.Instance.AccuracyOf(a, b, x.WithContext(engine.Context))));
    }

    private Attempt<(HeapMatrix<FiniteQt<T>, T>, Accuracy)> ByClosure(Method method, OpenSystem? open, IterationLog log)
    {
        Attempt<HeapMatrix<FiniteQt<T>, T>> x = Closed(engine, method, open, 0, log);
        log.Method = "section";
        return log.Judge(x, engine.Context.Tolerance).Select<(HeapMatrix<FiniteQt<T>, T>, Accuracy)>(
            section => (section, new SectionError(this, method, section, x.Residual)));
    }

    /// <summary>
    /// Solves the first rows of (A + shift ‖A‖ I) X = B, as a finite system. That needs no Wiener–Hopf factors.
    /// </summary>
    private Attempt<HeapMatrix<FiniteQt<T>, T>> Closed(
        Engine worker, Method method, OpenSystem? open, double shift, IterationLog? log = null)
    {
        using var scratch = Workspace.Open();
        worker.Limits.CheckDense<T>(Head, order)?.Throw();

        // One more right-hand side, a random one, shows whether the matrix is singular.
        Mat<T> constants = Section(_right.Unit, (int)Head, order + 1, scratch);
        Weights<T>.Fill(constants.SliceColumns(order, 1), seed: 9);
        Result<ClosedSolution<T>> solved = method == Method.Closure
            ? WithDecayingTail(worker, shift, constants, scratch)
            : (Result<ClosedSolution<T>>)(object)open!.Solve(
                worker, method == Method.LeadDoubling, shift, (Mat<Complex>)(object)constants, scratch);
        if (solved.Failure is not null)
            return solved.Failure;
        (Mat<T> x, Mat<T> residual, double misfit, double separation) = solved.Value;
        double norm = _left.Unit.NormEstimate(worker);

        // Off the real axis, the inverse of z − H is bounded by 1 / Im z, however large that is.
        double largest = x.Measure(order).Largest;
        bool isBounded = broadening > 16 * Scalar.Epsilon && largest * broadening * _left.Unit.Symbol.Norm < 4 * Head;
        if (!isBounded && !(largest * norm * Math.Max(misfit / Scalar.Epsilon, 1) < LostDigits.Singularity))
            return Woodbury<T>.Singular(_left.Unit);
        x = x.SliceColumns(0, order);
        double ofB = constants.SliceColumns(0, order).InfinityNorm(), scale = norm * x.InfinityNorm() + ofB;

        // Where bands end or cross, the tail is uncertain, and X with it as far as X reaches the tail.
        double reach = x.SliceRows(constants.Rows, x.Rows - constants.Rows).OneNorm();
        log?.Condition = _left.Unit.Symbol.Norm * reach / ofB / Math.Max(separation, Scalar.Epsilon);
        var section = HeapMatrix<FiniteQt<T>, T>.Of(worker, new(Dense(x.Top(order), scratch), _right.Exponent - _left.Exponent));
        return new(section, Math.Max(scale == 0 ? 0 : residual.SliceColumns(0, order).InfinityNorm() / scale, misfit));
    }

    private Result<ClosedSolution<T>> WithDecayingTail(Engine worker, double shift, Mat<T> constants, Workspace into)
    {
        Qt<T> matrix = _left.Unit.Plus(Scalar.From<T>(shift * _left.Unit.Symbol.Norm), into);
        Result<DeflatingSubspace> tail = BlockBand<T>.Decaying(worker, matrix.Symbol, into);
        if (tail.Failure is not null)
            return tail.Failure;
        Mat<T> system = matrix.Closed(worker, constants.Rows, Orthogonal<T>.BasisOf(worker, tail.Value.Pairs, into), into);
        Mat<T> residual = into.Copy<T>(constants, system.Rows);

        // The random right-hand side reaches into the tail, where a null vector may start.
        Weights<T>.Fill(residual.SliceColumns(order, 1), seed: 9);
        return worker.SolveLeavingResidual(system, residual, into) is { } x
            ? new ClosedSolution<T>(x, residual, tail.Value.Misfit, tail.Value.Separation)
            : Woodbury<T>.Singular(matrix);
    }

    private Mat<T> Section(in Qt<T> x, int rows, int columns, Workspace into)
    {
        Mat<T> section = into.Matrix<T>(rows, columns);
        x.CopySection(engine, 0, 0, section);
        return section;
    }

    private static FiniteQt<T> Dense(Mat<T> x, Workspace into) => new(x.Rows, x.Columns, default, LowRank<T>.FromCorner(x, into));

    /// <summary>
    /// The closure has rounding errors that no residual of it shows. So A is shifted by as much, and X is compared.
    /// </summary>
    private sealed class SectionError(BlockSectionDriver<T> driver, Method method, HeapMatrix<FiniteQt<T>, T> x, double residual)
        : Accuracy
    {
        public override double ConditionBound()
        {
            double ofB = driver.RightHandSide.Measure((e, unit) => unit.NormEstimate(e), default);
            return ofB == 0 ? 1 : Math.Max(Norm(x) / ofB * driver.Matrix.Measure((e, unit) => unit.NormEstimate(e), default), 1);
        }

        public override double EstimateError(CancellationToken cancellation)
        {
            var engine = new Engine(x.Context, cancellation);
            using var scratch = Workspace.Open();
            var other = driver.Closed(engine, method, driver.Open(engine, scratch), Math.Max(residual, 2 * Scalar.Epsilon));
            return other.HasValue
                ? Math.Clamp(x.ErrorAsProduct(engine.WithTolerance(Scalar.Epsilon), other.Value), Scalar.Epsilon / 2, 1)
                : 1;
        }

        private static double Norm(HeapMatrix<FiniteQt<T>, T> y) => y.Measure((e, unit) => unit.NormEstimate(e), default);
    }

    private HeapMatrix<Qt<T>, T> Matrix => a;

    private HeapMatrix<Qt<T>, T> RightHandSide => b;
}
