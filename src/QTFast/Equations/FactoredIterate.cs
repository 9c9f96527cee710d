namespace QTFast.Equations;

/// <summary>
/// The state of an iteration in residual form: a solution that is a growing sum of thin terms, and its residual W Tᵀ. The
/// residual is recompressed as it shrinks, so late steps move few columns. The solution is compressed once, unless it outgrows
/// its limit. A symmetric iteration has T = W, and a sign for each column.
/// </summary>
internal sealed class FactoredIterate<T> : IDisposable where T : unmanaged, INumberBase<T>
{
    /// <summary>The work of a step, in nanoseconds, from which it pays to recompress the residual after a small fall.</summary>
    private const double CostlyStep = 60_000, SmallFall = 10, LargeFall = 1000;

    private const int MostPendingColumns = 768;

    /// <summary>The steps after which the residual is recompressed anyway: the fewest while that lowers its rank.</summary>
    private const int FewestStepsUncompressed = 3, MostStepsUncompressed = 12;

    private readonly Engine _engine;
    private readonly Target _target;
    private readonly double _gain;
    private readonly Half _left = new(), _right = new();
    private Workspace _compressed = Workspace.Open();
    private Terms<T>? _terms;
    private Mat<T> _signs;
    private double _sizeWhenCompressed;
    private int _stepsSinceCompressed, _stepsUncompressed = FewestStepsUncompressed;

    /// <summary>
    /// Starts from X = 0. A residual grows by up to <paramref name="gain"/> on its way to the target's equation.
    /// </summary>
    public FactoredIterate(Engine engine, in LowRank<T> c, Target target, double gain, bool keepsSolution, Mat<T> signs = default)
    {
        _engine = engine;
        _signs = signs;
        IsSymmetric = !signs.IsEmpty;
        _target = target;
        _gain = gain;
        _terms = keepsSolution ? Terms<T>.In(_compressed) : null;
        SetResidual(c);
        InitialSize = _sizeWhenCompressed = Size;
    }

    /// <summary>
    /// From a factor of the residual, that of the new term (into the first workspace) and of the new residual (the second).
    /// </summary>
    public delegate (Mat<T> Term, Mat<T> Residual) HalfStep(Engine engine, Mat<T> residual, Workspace kept, Workspace next);

    public LowRank<T> Residual { get; private set; }

    /// <summary>The norm of each of the residual's terms.</summary>
    public Mat<double> TermSizes { get; private set; }

    /// <summary>A bound on the residual's norm in the original equation.</summary>
    public double Size { get; private set; }

    public double InitialSize { get; }

    public bool HasConverged => Size <= _target.Iteration;

    public bool IsSymmetric { get; }

    private Half Right => IsSymmetric ? _left : _right;

    private double TruncationBudget => ErrorBudget.Equation.EachResidualTruncation * _target.Residual / _gain;

    /// <summary>
    /// Adds <paramref name="weight"/> times the product of the two halves' terms to the solution. A symmetric iteration has no
    /// <paramref name="right"/> half of its own.
    /// </summary>
    public void Step(double work, T weight, HalfStep left, HalfStep? right)
    {
        _engine.ThrowIfCancelled();
        bool keep = _terms is not null;
        if (right is null)
            _left.Take(_engine, left, Residual.U, keep);
        else
            _engine.Both(work, e => _left.Take(e, left, Residual.U, keep), e => _right.Take(e, right, Residual.V, keep));
        LowRank<T> term = new(_left.Term, Right.Term), residual = new(_left.Residual, Right.Residual);
        if (_terms is not null && term.Rank > 0)
        {
            Observe(Scalar.Abs(weight), term);
            Add(_terms, weight, term);
        }
        SetResidual(residual, _left.Sizes.Vector, Right.Sizes.Vector);
        double fall = work >= CostlyStep ? SmallFall : LargeFall;
        bool hasShrunk = Residual.Rank > 1 && Size * fall < _sizeWhenCompressed;
        _stepsSinceCompressed++;
        if (!HasConverged && double.IsFinite(Size) && (hasShrunk || _stepsSinceCompressed >= _stepsUncompressed))
            CompressResidual();
        if (_terms is { Rank: > 0 } && IsOverdue(_terms))
            Consolidate(_terms);
    }

    /// <summary>
    /// The compressed solution, or zero if that is better. <paramref name="failure"/> is why the method stopped.
    /// </summary>
    public Attempt<LowRank<T>> Finish(Failure? failure, Workspace into)
    {
        if (failure is { Cause: Cause.Restart or Cause.Singular })
            return failure;
        if (!(Size <= InitialSize))
            return new(default, InitialSize, failure);
        double budget = ErrorBudget.Equation.Compression * SolutionBudget();
        LowRank<T> x = _terms is null ? default : Compression<T>.Compress(_engine, _terms, budget, into);
        return new(x, Size, HasConverged ? null : failure);
    }

    public void Dispose()
    {
        _left.Dispose();
        _right.Dispose();
        _compressed.Dispose();
    }

    /// <summary>
    /// Tells the target about a new term whose first column is much the largest so far. The other columns may cancel that one,
    /// by a large factor where the gap is narrow, so a row of the whole term is summed.
    /// </summary>
    private void Observe(double weight, in LowRank<T> term)
    {
        double size = weight * _left.Leading.Largest * Right.Leading.Sum;
        if (size <= 2 * _target.LargestPart)
            return;
        if (term.Rank > 1)
        {
            using var scratch = Workspace.Open();
            size = weight * Add(Terms<T>.In(scratch), T.One, term).RowSum(MatOps.IndexOfLargest<T>(term.U.Column(0)));
        }
        _target.Observe(size);
    }

    /// <summary>A smooth X is many times its largest term, and a cut placed by that term would keep rounding errors.</summary>
    private double SolutionBudget()
    {
        if (!_target.Eases && _terms is { Rank: > 0 })
            _target.Observe(2 * _terms.RowSum(_terms.Left.Rows / 2));
        return _target.Truncation;
    }

    /// <summary>The term of a double step has the signs twice.</summary>
    private Terms<T> Add(Terms<T> terms, T weight, in LowRank<T> term)
    {
        if (!IsSymmetric)
            return terms.Add(weight, term);
        for (int first = 0; first < term.Rank; first += Residual.Rank)
            terms.AddSymmetric(weight, new(term.U.SliceColumns(first, Residual.Rank), _signs));
        return terms;
    }

    private bool IsOverdue(Terms<T> terms) =>
        terms.Rank > MostPendingColumns + 2 * terms.Left[0].Columns
        || (_left.Kept.Bytes + _right.Kept.Bytes) / 3 > _engine.Limits.MaxFactorBytes;

    private void CompressResidual()
    {
        using var scratch = Workspace.Open();
        int rank = Residual.Rank;
        Terms<T> terms = Add(Terms<T>.In(scratch), T.One, Residual);
        if (IsSymmetric)
        {
            (Mat<T> w, Mat<T> signs) = Compression<T>.Symmetric(_engine, terms, TruncationBudget, _left.Current, _target.Fineness);
            _signs = Workspace.Heap.Copy<T>(signs);
            SetResidual(new(w, w));
        }
        else
        {
            SetResidual(Compression<T>.Compress(_engine, terms, TruncationBudget, _left.Current, _target.Fineness));
        }
        _sizeWhenCompressed = Size;
        _stepsSinceCompressed = 0;
        _stepsUncompressed = Residual.Rank < rank ? FewestStepsUncompressed : MostStepsUncompressed;
    }

    private void Consolidate(Terms<T> terms)
    {
        using Workspace previous = _compressed;
        _compressed = Workspace.Open();
        double budget = ErrorBudget.Equation.EachCompression * SolutionBudget();
        _terms = IsSymmetric
            ? Terms<T>.In(_compressed).AddSymmetric(T.One, Compression<T>.Symmetric(_engine, terms, budget, _compressed))
            : Terms<T>.In(_compressed).Add(T.One, Compression<T>.Compress(_engine, terms, budget, _compressed));
        _left.Kept.Reset();
        _right.Kept.Reset();
    }

    private void SetResidual(in LowRank<T> residual) =>
        SetResidual(residual, residual.U.MeasureColumns(_left.Current).Vector, residual.V.MeasureColumns(_left.Current).Vector);

    /// <summary>Takes a new residual and the sizes of its columns, and drops the terms and rows that no longer matter.</summary>
    private void SetResidual(in LowRank<T> residual, ReadOnlySpan<Norms> u, ReadOnlySpan<Norms> v)
    {
        double squares = 0;
        for (int k = 0; k < residual.Rank; k++)
            squares += u[k].Squares * v[k].Squares;
        Residual = Truncation.Trim(residual, u, v, TruncationBudget, 2 * Scalar.Epsilon * Math.Sqrt(squares), _target.Fineness);
        TermSizes = _left.Current.Matrix<double>(Residual.Rank, 1);
        Size = double.IsFinite(squares) ? 0 : double.PositiveInfinity;
        for (int k = 0; k < Residual.Rank && double.IsFinite(Size); k++)
        {
            TermSizes[k, 0] = u[k].Largest * v[k].Sum;
            Size += _gain * TermSizes[k, 0];
        }
    }

    /// <summary>One side's memory, which a thread of its own may fill.</summary>
    private sealed class Half : IDisposable
    {
        private readonly DoubleBuffer _residuals = new();

        public Workspace Current => _residuals.Current;

        public Workspace Kept { get; } = Workspace.Open();

        public Mat<T> Term { get; private set; }

        public Mat<T> Residual { get; private set; }

        /// <summary>Those of the residual's columns, measured while they are in this thread's cache.</summary>
        public Mat<Norms> Sizes { get; private set; }

        /// <summary>The size of the term's first column.</summary>
        public Norms Leading { get; private set; }

        public void Take(Engine engine, HalfStep step, Mat<T> residual, bool keep)
        {
            _residuals.Next();
            (Term, Residual) = step(engine, residual, keep ? Kept : Current, Current);
            Sizes = Residual.MeasureColumns(Current);
            Leading = Term.IsEmpty ? default : Term.Measure(0);
        }

        public void Dispose()
        {
            _residuals.Dispose();
            Kept.Dispose();
        }
    }
}
