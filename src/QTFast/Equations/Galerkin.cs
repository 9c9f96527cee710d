using QTFast.Equations.Shifts;
using QTFast.Factors;
using QTFast.Symbols;

namespace QTFast.Equations;

/// <summary>
/// Galerkin projection on two rational Krylov spaces, for L X − X Rᵀ + C = 0. With L Q = Q H + F and R P = P K + G, the solution
/// is Q Y Pᵀ where H Y − Y Kᵀ + Qᴴ C conj(P) = 0, and its residual is F Y Pᵀ − Q Y Gᵀ. The spaces are continued from the
/// directions that remain in that residual, so a block narrows as soon as its columns stop mattering.
/// </summary>
internal sealed class Galerkin<T>(Engine engine, PencilBase<T> pencil, Target target, IterationLog log) : IDisposable
    where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// Directions that are a smaller share of the residual wait until they matter. They are mostly rounding error, and continuing
    /// from them would widen the blocks at every step.
    /// </summary>
    private const double Faint = 0.02;

    private readonly KrylovBasis<T> _left = new(pencil.Left), _right = new(pencil.Right);
    private readonly Workspace _best = Workspace.Open(), _round = Workspace.Open();

    /// <summary>The steps for which the residual may fail to halve.</summary>
    public int Patience { get; init; } = 40;

    /// <summary>The dimension at which to give up, because something better is waiting to be tried.</summary>
    public int MostColumns { get; init; } = int.MaxValue;

    /// <summary>Whether the caller measures the result, and solves again for what is left.</summary>
    public bool IsRefined { get; init; }

    public Attempt<T> Solve(LowRank<T> c, PoleChooser leftPoles, PoleChooser rightPoles, Workspace into)
    {
        log.Method = "galerkin";
        engine.Both(pencil.StepCost(c.Support, c.Rank), e => _left.Append(e, c.U), e => _right.Append(e, c.V));
        Mat<T> y = default;
        double start = pencil.Gain * c.NormBound, size = start, least = start, mark = start;

        for (int steps = 0, marked = 0; ;)
        {
            _round.Reset();
            (Mat<T> left, Mat<T> right) = (_left.Frontier, _right.Frontier);
            if (Project(c, leftPoles, rightPoles) is { } projected)
            {
                (left, right, size) = Residual(projected);
                if (size <= least)
                {
                    _best.Reset();
                    (y, least) = (_best.Copy<T>(projected), size);
                }
            }
            if (steps > 0)
                log.Record(size / target.Scale);
            if (least <= mark / 2)
                (mark, marked) = (least, steps);
            if (least <= target.Residual / 6 || log.IsExhausted || IsHopeless(steps, marked, Math.Log2(start / mark)))
                break;

            // A projected solve costs the cube of the dimension, so they thin out as the spaces grow.
            int dimension = Math.Max(_left.Dimension, _right.Dimension);
            int batch = Math.Min(2 * Math.Max(1, Math.Min(steps, dimension / 4) / 8), log.Remaining);
            if (!Expand(batch, left, right, leftPoles, rightPoles, size))
                break;
            steps += batch;
        }
        LowRank<T> x = new(engine.Product(_left.Q.SliceColumns(0, y.Rows), y, _round), _right.Q.SliceColumns(0, y.Columns));
        return new(Compression<T>.Compress(engine, x, target.Solution / 6, into), least, least <= target.Residual / 6);
    }

    public void Dispose()
    {
        _left.Dispose();
        _right.Dispose();
        _best.Dispose();
        _round.Dispose();
    }

    /// <param name="steps">The steps so far.</param>
    /// <param name="marked">The step at which the residual last halved.</param>
    /// <param name="halvings">How often it had halved by then.</param>
    private bool IsHopeless(int steps, int marked, double halvings)
    {
        // After a long fall, a sudden stall is rounding error in these spaces. Refinement gets past it with new ones.
        double patience = IsRefined && halvings > 20 ? Math.Max(6, 3 * marked / halvings) : Math.Max(Patience, steps / 2);
        int dimension = Math.Max(_left.Dimension, _right.Dimension), most = Math.Min(MostColumns, engine.Limits.MaxRank / 2);
        log.Trouble = dimension > most ? Text.Of($"its Krylov spaces passed {most} columns, half of MaxRank")
            : steps - marked > patience ? "its residual stopped falling"
            : null;
        return log.Trouble is not null;
    }

    /// <summary>Y; null if the projected equation is singular, as it can be while the equation is not.</summary>
    private Mat<T>? Project(in LowRank<T> c, PoleChooser leftPoles, PoleChooser rightPoles)
    {
        engine.ThrowIfCancelled();
        Mat<T> u = engine.Inner(_left.Q, c.U, _round, Op.Adjoint), v = engine.Inner(_right.Q, c.V, _round, Op.Adjoint);
        Mat<T> y = engine.Product(u, Op.None, v, Op.Transpose, _round), k = _right.H.Transposed(_round).Scaled(-T.One, _round);
        Span<Complex> ofH = _round.Vector<Complex>(y.Rows), ofK = _round.Vector<Complex>(y.Columns);
        bool solved = DenseSylvester<T>.Solve(engine.Dense<T>(), _left.H, k, y, ofH, ofK);
        Vectors<Complex>.Scale(-1, ofK, ofK);
        leftPoles.Refit(ofH);
        rightPoles.Refit(ofK);
        return solved && y.FrobeniusNorm() < 1e100 ? y : null;
    }

    /// <summary>The directions outside each space that remain in the residual, and a bound on its norm.</summary>
    private (Mat<T> Left, Mat<T> Right, double Size) Residual(Mat<T> y)
    {
        Mat<T> transposed = y.Transposed(_round);
        int column = 0;
        for (int j = 1; j < y.Columns; j++)
            column = y.Measure(j).Squares > y.Measure(column).Squares ? j : column;
        LowRank<T> largest = new(engine.Product(_left.Q, y.SliceColumns(column, 1), _round), _right.Q.SliceColumns(column, 1));
        target.Saw(largest.NormBound);

        LowRank<T> left = Outside(_left, transposed, _right), right = Outside(_right, y, _left);
        double size = left.NormBound + right.Transposed.NormBound;
        return (Dominant(left, _left, y, _right), Dominant(right, _right, transposed, _left), pencil.Gain * size);

        // They are taken from F again: what compression has cut off would come back as new directions.
        Mat<T> Dominant(in LowRank<T> part, KrylovBasis<T> basis, Mat<T> weights, KrylovBasis<T> other)
        {
            Mat<T> v = part.V.SliceColumns(0, Truncation.Trim(part, Faint * size, 0).Rank);
            if (v.IsEmpty)
                return default;
            v = engine.Inner(other.Q, Orthogonal<T>.Qr(engine, v, _round).Q.Conjugated(_round), _round);
            return engine.Product(basis.F, engine.Product(weights, v, _round), _round);
        }
    }

    /// <summary>F Y Pᵀ, compressed in the coordinates of P, whose rows sum to at most √n.</summary>
    private LowRank<T> Outside(KrylovBasis<T> basis, Mat<T> transposedY, KrylovBasis<T> other)
    {
        double budget = target.Residual / pencil.Gain / 32, cut = Truncation.FrobeniusCut(budget, other.Q.Rows);
        LowRank<T> part = Compression<T>.Compress(engine, new LowRank<T>(basis.F, transposedY), cut, _round);
        Mat<T> v = engine.Product(other.Q.SliceColumns(0, part.V.Rows), part.V, _round);
        return Truncation.Trim(new LowRank<T>(part.U, v), budget, 0);
    }

    /// <summary>Takes so many poles on each side, and returns whether either space grew.</summary>
    private bool Expand(int batch, Mat<T> left, Mat<T> right, PoleChooser leftPoles, PoleChooser rightPoles, double size)
    {
        int before = _left.Dimension + _right.Dimension;
        double negligible = 1e-3 * target.Residual / size;
        for (int step = 0; step < batch; step++)
        {
            engine.ThrowIfCancelled();
            (Complex leftPole, Complex rightPole) = (leftPoles.Adaptive, rightPoles.Adaptive);
            engine.Both(
                4 * pencil.StepCost(_left.Q.Rows, left.Columns),
                e => left = Continue(e, pencil.Left, _left, Shortened(left, negligible), leftPoles, rightPole),
                e => right = Continue(e, pencil.Right, _right, Shortened(right, negligible), rightPoles, leftPole));
            if (step > 0)
                log.Record(size / target.Scale);
        }
        return _left.Dimension + _right.Dimension > before;
    }

    /// <summary>Without the rows that hold a negligible share of each column, which every solve would carry further.</summary>
    private static Mat<T> Shortened(Mat<T> directions, double share)
    {
        int rows = 0;
        for (int j = 0; j < directions.Columns; j++)
            rows = new TailBound(share * directions.Measure(j).Sum).Keep<T>(directions.Column(j), rows);
        return directions.Top(rows);
    }

    /// <summary>
    /// Takes one pole, or another if that one lies in the side's own spectrum, and returns the next directions.
    /// </summary>
    private static Mat<T> Continue(
        Engine worker, ISide<T> side, KrylovBasis<T> basis, Mat<T> directions, PoleChooser poles, Complex standIn)
    {
        Complex pole = directions.IsEmpty || CanUse(poles.Next) ? poles.Next
            : CanUse(poles.Adaptive) ? poles.Adaptive
            : Complex.Infinity;
        int gained = directions.IsEmpty ? 0 : basis.Expand(worker, pole, directions);
        poles.Used(pole, gained, standIn);
        return directions.IsEmpty ? default : basis.Frontier;

        bool CanUse(Complex z) => !Complex.IsFinite(z) || double.IsFinite(side.Growth(worker, z, Scalar.Epsilon));
    }
}
