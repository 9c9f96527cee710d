namespace QTFast.Equations.Control;

/// <summary>
/// The correction of a Riccati solution as a dense corner, from leading sections of its equation. That suits lightly damped
/// waves. They carry the correction far and give it a rank of the order of its size, and the powers of their closed loop are
/// longer still.
/// </summary>
/// <remarks>
/// Doubling solves ever larger sections, until the solution has fallen to a third of its digits at their edge. Its rate of decay
/// then tells the final order, at which Newton's method needs only one Schur form. That also shows the closed loop to be stable.
/// </remarks>
/// <param name="engine">The engine.</param>
/// <param name="equation">The equation of the correction.</param>
/// <param name="waves">The waves of its closed loop.</param>
/// <param name="log">Takes one entry for each section.</param>
internal sealed class SectionRiccati<T>(Engine engine, ErrorEquation<T> equation, Waves waves, IterationLog log)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The relative size at the edge of a section from which Newton's method takes over.</summary>
    private const double Rough = 2e-5;

    /// <summary>The ranges of a wave after which its echo from the end of a section no longer decides anything.</summary>
    private const double EchoRanges = 8;

    /// <summary>
    /// The blocks at the edge of a section on which the solution is measured, and the fewest that a section has.
    /// </summary>
    private const int EdgeBlocks = 3, FewestBlocks = 16;

    private readonly int _block = equation.F.Block.Rows;

    /// <summary>
    /// Null unless doubling has failed on a mode of the infinite system, and not on one that the end of a section has made. Then,
    /// whether that mode grew without bound.
    /// </summary>
    public bool? HasDiverged { get; private set; }

    private double EchoRows => EchoRanges * waves.Range * _block;

    /// <summary>The correction. If it <paramref name="mayHideModes"/>, the last section outreaches every wave.</summary>
    public Result<Mat<T>> Solve(bool mayHideModes, Workspace into)
    {
        using var sections = new DoubleBuffer();
        (_, Qt<T> f, Qt<T> g, LowRank<T> d, Precision precision, double shift, int mostSteps) = equation;
        double rough = Rough * precision.Size, fine = precision.Budget;
        double least = Math.Max(Math.Max(d.Support, f.Correction.Support), mayHideModes ? EchoRows : 0);
        double rows = Math.Max(Math.Max(Reach(d), Reach(f.Correction)), g.Correction.Support), needed = least;
        for (Mat<T> start = default; ;)
        {
            if ((log.Exhausted ?? CheckOrder(Math.Max(rows, needed))) is { } limit)
                return limit;
            int order = _block * (int)Math.Max(Math.Ceiling(rows / _block), FewestBlocks);
            Workspace next = sections.Next();
            DenseRiccati<T> section = new(engine, equation.IsDiscrete, Section(f), Section(g), Section(new(default, d)));
            (Mat<T> e, Mat<T> power) = start.IsEmpty
                ? section.Double(shift, Rough / 16, mostSteps, next)
                : (section.Refine(start, fine, shift, next) ?? default, default);
            if (e.IsEmpty)
            {
                if (!MayBeEcho(power))
                    return log.Stop(Cause.Stagnation, "a section of the equation has no stabilising solution");
                (rows, needed) = (Math.Min(4 * order, EchoRows), 0);
                continue;
            }

            double edge = Edge(e, order);
            log.Record(Math.Min(edge / precision.Size, 1));
            if (!start.IsEmpty && edge <= Math.Max(fine, Scalar.Epsilon * Math.Sqrt(order) * e.OneNorm()))
                return into.Copy<T>(e);
            needed = Math.Max(Extrapolated(e, fine), Math.Max(least, start.IsEmpty ? 0 : 1.1 * order));
            (start, rows) = edge <= rough ? (e, needed) : (default, Math.Clamp(Extrapolated(e, rough), 1.2 * order, 3.0 * order));

            Mat<T> Section(in Qt<T> a)
            {
                Mat<T> entries = next.Matrix<T>(order, order);
                a.CopySection(engine, 0, 0, entries);
                return entries;
            }
        }

        int Reach(in LowRank<T> x) => Truncation.Trim(x, rough, 0).Support;
    }

    /// <summary>A corner that is past the limits here has so high a rank that it is past them for any method.</summary>
    private Failure? CheckOrder(double rows) => rows > InfinitePlans.MostSectionRows(waves.Channels)
        ? log.Stop(Cause.Stagnation, "the correction is too long for a dense corner")
        : engine.Limits.CheckDense<T>(rows, rows) is { } tooLarge ? tooLarge with { IsConclusive = true } : null;

    /// <summary>The row at which a solution would have fallen to this size, if it went on as in its second half.</summary>
    private double Extrapolated(Mat<T> e, double size)
    {
        // The decay slows down as the faster waves die out, but never below that of the slowest.
        const double Caution = 1.15;
        double last = Edge(e, e.Rows), middle = Edge(e, e.Rows / 2);
        if (last <= size)
            return e.Rows;
        double length = middle > last ? Caution * e.Rows / 2 / Math.Log(middle / last) : double.PositiveInfinity;
        return e.Rows + Math.Min(length, Math.Max(waves.Range * _block, e.Rows / 4.0)) * Math.Log(last / size);
    }

    /// <summary>The largest sum of moduli among the last few columns before the given one.</summary>
    private double Edge(Mat<T> e, int end) => e.SliceColumns(end - EdgeBlocks * _block, EdgeBlocks * _block).OneNorm();

    /// <summary>
    /// Whether the mode that is left in a power of the closed loop may be a resonance of the section, which a longer one lacks.
    /// If it is rather a mode of the infinite system, that is noted.
    /// </summary>
    private bool MayBeEcho(Mat<T> power)
    {
        const double Localised = 1e-3;
        int half = power.Rows / 2, rest = power.Rows - half;
        double whole = power.OneNorm();
        if (!(power.Slice(0, 0, half, half).OneNorm() > Localised * whole))
            return false;
        double far = Math.Min(power.SliceRows(half, rest).OneNorm(), power.SliceColumns(half, rest).OneNorm());
        if (far > Localised * whole && power.Rows < EchoRows)
            return true;
        HasDiverged = whole >= Doubling<T>.Divergence;
        return false;
    }
}
