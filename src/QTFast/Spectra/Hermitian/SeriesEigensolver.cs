using QTFast.Equations.Geometry;

namespace QTFast.Spectra.Hermitian;

/// <summary>
/// The isolated eigenvalues of a Hermitian matrix with a long block symbol: it counts those in each gap between the bands, then
/// finds each.
/// </summary>
internal sealed class SeriesEigensolver
{
    /// <summary>
    /// Nearer to a band than this share of the radius, the series of a resolvent is too long to be worth a try.
    /// </summary>
    private const double NearestForSeries = 1e-6;

    private readonly Engine _engine;
    private readonly StandardForm _a;
    private readonly Symbol<Complex> _symbol;
    private readonly BirmanSchwinger _m;
    private readonly double _radius;

    /// <summary>The eigenvalues of M at the points of the current gap that have been tried.</summary>
    private readonly SortedList<double, double[]> _known = [];
    private double _margin;

    /// <summary>It lasts as long as <paramref name="owner"/>.</summary>
    public SeriesEigensolver(Engine engine, StandardForm a, Workspace owner)
    {
        _engine = engine;
        _a = a;
        _symbol = a.Symbol.HermitianPart(owner);
        _m = new(engine, _symbol, a.Correction, owner);
        _radius = new Qt<Complex>(_symbol, a.Correction).Norm(engine);
    }

    /// <summary>Whether a matrix is Hermitian to within its tolerance.</summary>
    public static bool Suits(Engine engine, StandardForm a)
    {
        double bound = Math.Max(a.Tolerance, 4 * Scalar.Epsilon) * a.Unit.NormEstimate(engine);
        return !a.Unit.HasLimit && a.Unit.Skewness(engine, bound) <= bound;
    }

    /// <summary>The eigenvalues, and the distance from the bands beyond which none is missing.</summary>
    public Result<Findings> FindAll()
    {
        // An eigenvalue may lie on the radius itself.
        const double Slack = 1.1;
        List<Eigenvalue> eigenvalues = [];
        foreach ((double from, double to) in _m.Order == 0 ? [] : Gaps(Slack * _radius))
        {
            _known.Clear();
            if ((Probe(from, to, 1) ?? Probe(to, _known.Keys.FirstOrDefault(to), -1) ?? Collect(eigenvalues)) is { } failure)
                return failure;
        }
        return new Findings(
            eigenvalues, Math.ScaleB(_margin, _a.Exponent), Math.ScaleB(Findings.LongSymbolMargin * _radius, _a.Exponent));
    }

    /// <summary>The intervals within the limit that no band meets.</summary>
    private IEnumerable<(double From, double To)> Gaps(double limit)
    {
        var branches = Branches.Of(_engine, _symbol);
        double slack = _symbol.DerivativeBound(1) * Math.PI / branches.Size;
        for (int j = 0; j <= branches.Count; j++)
        {
            bool hasBelow = j > 0;
            bool hasAbove = j < branches.Count;
            if (hasBelow && hasAbove && Samples(j - 1, 1).Max() >= -Samples(j, -1).Max())
                continue;
            yield return (hasBelow ? Highest(j - 1, 1) : -limit, hasAbove ? -Highest(j, -1) : limit);
        }

        double[] Samples(int j, int sign) => [.. Enumerable.Range(0, branches.Size).Select(k => sign * branches.At(k)[j].Real)];

        double Highest(int j, int sign) => slack == 0
            ? sign * branches.At(0)[j].Real
            : CircleSearch.Maximum(Samples(j, sign), slack, x => sign * branches.At((x + branches.Size) % branches.Size)[j].Real);
    }

    /// <summary>
    /// Evaluates M as near to one end of a gap as is accurate. If the gap is too narrow for that, all of it counts as margin.
    /// </summary>
    private Failure? Probe(double end, double other, int inwards)
    {
        Failure? failure = null;
        foreach (double share in Continuation.Insets.Where(s => s > NearestForSeries))
        {
            double margin = share * _radius;
            _margin = Math.Max(_margin, margin);
            if (inwards * (other - end) <= margin)
                return null;
            failure = Evaluate(end + inwards * margin).Failure;
            if (failure is null)
                break;
        }
        return failure;
    }

    private Result<double[]> Evaluate(double lambda)
    {
        Result<double[]> values = _m.Eigenvalues(lambda);
        if (values.Failure is null)
            _known[lambda] = values.Value;
        return values;
    }

    /// <summary>Adds the eigenvalues between the two probes. The higher an eigenvalue of M, the sooner it passes zero.</summary>
    private Failure? Collect(List<Eigenvalue> eigenvalues)
    {
        if (_known.Count < 2)
            return null;
        int first = _known.Values[1].Count(value => value < 0), end = _known.Values[0].Count(value => value < 0);
        double[] zeros = new double[Math.Max(end, first)];
        for (int k = first; k < end; k++)
        {
            Result<double> zero = ZeroOf(k);
            if (zero.Failure is not null)
                return zero.Failure;
            zeros[k] = zero.Value;
        }
        for (int k = first, count; k < end; k += count)
        {
            using var scratch = Workspace.Open();
            count = zeros.Skip(k).TakeWhile(zero => zeros[k] - zero <= GapSearch.Cluster * _radius).Count();
            double lambda = zeros[k..(k + count)].Average();
            Result<Mat<Complex>> x = _m.Eigenvectors(lambda, k, count, scratch);
            if (x.Failure is null && x.Value.IsEmpty)
                continue;
            Result<Eigenvalue> found =
                x.Failure ?? new InverseIteration(_engine, _a, scratch) { IsHermitian = true }.Refine(lambda, x.Value);
            if (found.Failure is not null)
                return found.Failure;
            eigenvalues.Add(found.Value);
        }
        return null;
    }

    /// <summary>
    /// Where eigenvalue k of M vanishes, by the secant method inside a bracket, which is halved if that is slow.
    /// </summary>
    private Result<double> ZeroOf(int k)
    {
        const int SecantSteps = 3;
        int above = Enumerable.Range(1, _known.Count - 1).First(i => _known.Values[i][k] >= 0);
        (double X, double Y) low = (_known.Keys[above - 1], _known.Values[above - 1][k]);
        (double X, double Y) high = (_known.Keys[above], _known.Values[above][k]);
        (double X, double Y) older = low, newer = high;
        double lastChange = double.PositiveInfinity;
        for (int step = 1; high.X - low.X > 4 * Scalar.Epsilon * _radius; step++)
        {
            double x = newer.X - newer.Y * (newer.X - older.X) / (newer.Y - older.Y);
            double change = Math.Abs(x - newer.X);
            if (change <= Scalar.Epsilon * _radius && Math.Abs(newer.Y) < Math.Sqrt(Scalar.Epsilon))
                return newer.X;
            if (!(x > low.X && x < high.X && change < lastChange / 2))
                x = (low.X + high.X) / 2;
            lastChange = step % SecantSteps == 0 ? Math.Abs(x - newer.X) : lastChange;
            Result<double[]> values = Evaluate(x);
            if (values.Failure is not null)
                return values.Failure;
            (older, newer) = (newer, (x, values.Value[k]));
            (low, high) = newer.Y < 0 ? (newer, high) : (low, newer);
        }
        return (low.X + high.X) / 2;
    }
}
