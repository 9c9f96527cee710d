using QTFast.Factors;

namespace QTFast.Equations;

/// <summary>
/// The state of an iteration in residual form: a solution that is a growing sum of thin terms, and its residual W Tᵀ. The
/// residual is recompressed as it shrinks, so late steps move few columns. The solution is compressed once, unless it outgrows
/// its limit.
/// </summary>
internal sealed class FactoredIterate<T> : IDisposable where T : unmanaged, INumberBase<T>
{
    /// <summary>The share of the residual allowed that one step's truncation may take.</summary>
    private const double StepShare = 1.0 / 128;

    /// <summary>The work of a step, in nanoseconds, from which the residual is recompressed after each tenfold fall.</summary>
    private const double CostlyStep = 60_000;

    private const int MostPendingColumns = 768, MostStepsUncompressed = 12;

    private readonly Engine _engine;
    private readonly Target _target;
    private readonly double _gain;
    private readonly Half _left = new(), _right = new();
    private Workspace _compressed = Workspace.Open();
    private Terms<T>? _terms;
    private double _sizeWhenCompressed;
    private int _stepsSinceCompressed;

    /// <param name="engine">The engine.</param>
    /// <param name="c">The first residual.</param>
    /// <param name="target">The target, in terms of the original equation.</param>
    /// <param name="gain">The most by which a residual grows on its way back to that equation.</param>
    /// <param name="keepsSolution">False if only the residual is of interest.</param>
    public FactoredIterate(Engine engine, in LowRank<T> c, Target target, double gain, bool keepsSolution)
    {
        (_engine, _target, _gain) = (engine, target, gain);
        _terms = keepsSolution ? Terms<T>.In(_compressed) : null;
        Settle(c);
        _sizeWhenCompressed = Size;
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

    public bool HasConverged => Size <= _target.Residual / 6;

    /// <summary>Adds <paramref name="weight"/> times the product of the two halves' terms to the solution.</summary>
    public void Step(double work, T weight, HalfStep left, HalfStep right)
    {
        _engine.ThrowIfCancelled();
        _engine.Both(
            work,
            e => _left.Take(e, left, Residual.U, _terms is not null),
            e => _right.Take(e, right, Residual.V, _terms is not null));
        LowRank<T> term = new(_left.Term, _right.Term), residual = new(_left.Residual, _right.Residual);
        if (_terms is not null && term.Rank > 0)
        {
            _target.Saw(Scalar.Abs(weight) * _left.Leading.Largest * _right.Leading.Sum);
            _terms.Add(weight, term);
        }
        Settle(residual, _left.Sizes.Vector, _right.Sizes.Vector);
        double fall = work >= CostlyStep ? 10 : 1000;
        bool hasShrunk = Residual.Rank > 1 && Size * fall < _sizeWhenCompressed;
        if (!HasConverged && double.IsFinite(Size) && (++_stepsSinceCompressed >= MostStepsUncompressed || hasShrunk))
        {
            Settle(Compression<T>.Compress(_engine, Residual, StepShare * _target.Residual / _gain, _left.Current));
            (_sizeWhenCompressed, _stepsSinceCompressed) = (Size, 0);
        }
        if (_terms is { Rank: > 0 } && IsOverdue(_terms))
            Consolidate(_terms);
    }

    public LowRank<T> Solution(Workspace into) =>
        _terms is null ? default : Compression<T>.Compress(_engine, _terms, _target.Solution / 6, into);

    public void Dispose()
    {
        _left.Dispose();
        _right.Dispose();
        _compressed.Dispose();
    }

    private bool IsOverdue(Terms<T> terms) =>
        terms.Rank > MostPendingColumns + 2 * terms.Left[0].Columns
        || (_left.Kept.Bytes + _right.Kept.Bytes) / 3 > _engine.Limits.MaxFactorBytes;

    private void Consolidate(Terms<T> terms)
    {
        using Workspace previous = _compressed;
        _compressed = Workspace.Open();
        _terms = Terms<T>.In(_compressed).Add(T.One, Compression<T>.Compress(_engine, terms, _target.Solution / 32, _compressed));
        _left.Kept.Reset();
        _right.Kept.Reset();
    }

    private void Settle(in LowRank<T> residual) =>
        Settle(residual, residual.U.MeasureColumns(_left.Current).Vector, residual.V.MeasureColumns(_left.Current).Vector);

    /// <summary>Takes a new residual and the sizes of its columns, and drops the terms and rows that no longer matter.</summary>
    private void Settle(in LowRank<T> residual, ReadOnlySpan<Norms> u, ReadOnlySpan<Norms> v)
    {
        double squares = 0;
        for (int k = 0; k < residual.Rank; k++)
            squares += u[k].Squares * v[k].Squares;
        Residual = Truncation.Trim(residual, u, v, StepShare * _target.Residual / _gain, 2 * Scalar.Epsilon * Math.Sqrt(squares));
        TermSizes = _left.Current.Matrix<double>(Residual.Rank, 1);
        Size = double.IsFinite(squares) ? 0 : double.PositiveInfinity;
        for (int k = 0; k < Residual.Rank && double.IsFinite(Size); k++)
            Size += _gain * (TermSizes[k, 0] = u[k].Largest * v[k].Sum);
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
            (Sizes, Leading) = (Residual.MeasureColumns(Current), Term.IsEmpty ? default : Term.Measure(0));
        }

        public void Dispose()
        {
            _residuals.Dispose();
            Kept.Dispose();
        }
    }
}
