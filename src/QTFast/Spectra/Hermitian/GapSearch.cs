using QTFast.Leads;

namespace QTFast.Spectra.Hermitian;

/// <summary>
/// The eigenvalues of a <see cref="HalfLine"/> in one gap. They are counted by inertia, as in Sturm's method, and found by
/// Newton's method inside brackets that the counts keep.
/// </summary>
/// <remarks>
/// The inertia of a <see cref="Resolvent"/> lacks the bound states of the lead alone. Each is a turn of a phase, and whole turns
/// leave no trace. But the joint inertia counts those of this lead and the opposite one together. So the gap is divided until, in
/// each part, the turns that the phases of the two do show add up to that count.
/// </remarks>
internal sealed class GapSearch(Engine engine, HalfLine a, double low, double high, List<Eigenvalue> found)
{
    /// <summary>Eigenvalues closer than this share of the norm count as one.</summary>
    public const double Cluster = 1e-13;

    /// <summary>Where an interval is divided. Symmetric data have eigenvalues in the very middle.</summary>
    private const double OffCentre = 0.47;

    /// <summary>The sum of the phases at the start of the part that is being searched.</summary>
    private double _origin;

    /// <summary>The distance from the bands within which a part could not be counted, if there was one.</summary>
    public double Uncounted { get; private set; }

    /// <summary>The counts at an energy; null if it is in a band, or too near to one.</summary>
    /// <param name="engine">The engine.</param>
    /// <param name="a">The matrix.</param>
    /// <param name="lambda">The energy.</param>
    /// <param name="isInner">Whether there are bands on both sides. Otherwise a lead has no bound states to count.</param>
    /// <param name="bands">Is extended if the energy turns out to be in a band.</param>
    public static Tally? TallyAt(Engine engine, HalfLine a, double lambda, bool isInner, Bands? bands = null)
    {
        using var scratch = Workspace.Open();
        if (a.At(lambda, scratch, bands) is not { } point)
            return null;
        Tally tally = new(lambda, point.Resolvent.Inertia, point.Phases.Sum, 0, 0);
        return !isInner ? tally
            : a.OppositePhases(point, scratch) is not { } opposite ? null
            : tally with { OppositePhase = opposite.Sum, JointInertia = point.Phases.JointInertia(engine, opposite) };
    }

    /// <summary>Adds the eigenvalues between two energies to the list.</summary>
    public Failure? Search(Tally from, Tally to)
    {
        int ours = Phases.FewestStates(from.Phase, to.Phase), theirs = Phases.FewestStates(from.OppositePhase, to.OppositePhase);
        if (ours + theirs >= to.JointInertia - from.JointInertia)
        {
            _origin = from.Phase;
            return Isolate(new(from.Lambda, from.Inertia), new(to.Lambda, to.Inertia + ours));
        }
        if (to.Lambda - from.Lambda <= 4 * Scalar.Epsilon * a.Scale)
        {
            Uncounted = Math.Max(Uncounted, Math.Min(to.Lambda - low, high - from.Lambda));
            return null;
        }
        return TallyAt(engine, a, Middle(from.Lambda, to.Lambda), isInner: true) is { } middle
            ? Search(from, middle) ?? Search(middle, to)
            : HalfLine.TooNear;
    }

    /// <summary>Finds the eigenvalues in a bracket. Each part that splits off and holds some is searched in its turn.</summary>
    private Failure? Isolate(Mark from, Mark to)
    {
        (double guess, double lastStep) = (double.NaN, double.PositiveInfinity);
        while (to.Count > from.Count)
        {
            if (to.Lambda - from.Lambda <= 2 * HalfWidthAt(from.Lambda))
                return Collect(from, to, from.Lambda, to.Lambda);
            bool isNewton = guess > from.Lambda && guess < to.Lambda;
            double lambda = isNewton ? guess : Middle(from.Lambda, to.Lambda);
            if (Probe(lambda, from, to) is not var (mark, step))
                return HalfLine.TooNear;

            // A count this near to an eigenvalue is not to be trusted, and the next step would be far below rounding.
            double size = Math.Abs(step), next = isNewton ? size * (size / lastStep) * (size / lastStep) : size;
            double width = HalfWidthAt(lambda);
            guess = lambda + step;
            if ((size <= width || next <= width / 1024) && guess > from.Lambda && guess < to.Lambda)
                return Collect(from, to, Math.Max(guess - width, from.Lambda), Math.Min(guess + width, to.Lambda));
            if (isNewton && !(size <= lastStep / 2))
                guess = double.NaN;
            lastStep = size;

            bool goesUp = mark.Count == from.Count || (mark.Count < to.Count && step > 0);
            if ((goesUp ? Isolate(from, mark) : Isolate(mark, to)) is { } failure)
                return failure;
            (from, to) = goesUp ? (mark, to) : (from, mark);
        }
        return null;
    }

    /// <summary>Takes the eigenvalues in a narrow window as one, and goes on with the rest of the bracket.</summary>
    private Failure? Collect(Mark from, Mark to, double start, double end)
    {
        Mark before, after;
        using (var scratch = Workspace.Open())
        {
            if (a.At(start, scratch) is not { } first || a.At(end, scratch) is not { } last)
                return HalfLine.TooNear;
            before = start == from.Lambda ? from : MarkOf(first, from, to);
            after = end == to.Lambda ? to : MarkOf(last, before, to);
            if (after.Count > before.Count)
            {
                Result<Eigenvalue> eigenvalue = a.Between(first, last, after.Count - before.Count);
                if (eigenvalue.Failure is not null)
                    return eigenvalue.Failure;
                found.Add(eigenvalue.Value);
            }
        }
        return Isolate(from, before) ?? Isolate(after, to);
    }

    /// <summary>Half of a window. The bands must be far outside it, or they would blur the eigenvalue within.</summary>
    private double HalfWidthAt(double lambda)
    {
        double size = Math.Max(a.Rounded, Math.Abs(lambda));
        return Math.Clamp(Math.Min(lambda - low, high - lambda) / 128, 8 * Scalar.Epsilon * size, Cluster / 2 * size);
    }

    private (Mark Mark, double Step)? Probe(double lambda, Mark from, Mark to)
    {
        using var scratch = Workspace.Open();
        return a.At(lambda, scratch) is { } point ? (MarkOf(point, from, to), a.NewtonStep(point)) : null;
    }

    private Mark MarkOf(HalfLine.Point point, Mark from, Mark to) => new(
        point.Lambda, Math.Clamp(point.Resolvent.Inertia + Phases.FewestStates(_origin, point.Phases.Sum), from.Count, to.Count));

    /// <summary>
    /// The middle of an interval on a scale that stretches the ends of the gap, so that an eigenvalue very near to a band takes
    /// only a few steps more to reach.
    /// </summary>
    private double Middle(double from, double to)
    {
        const double Narrow = 0.25;
        if (to - from < Narrow * Math.Min(from - low, high - to))
            return double.Lerp(from, to, OffCentre);
        double ratio = Math.Exp(Math.Sinh(double.Lerp(Stretched(from), Stretched(to), OffCentre)));
        return ratio < 1 ? low + (high - low) * ratio / (1 + ratio) : high - (high - low) / (1 + ratio);

        double Stretched(double lambda) => Math.Asinh(Math.Log((lambda - low) / (high - lambda)));
    }

    /// <summary>What the two leads and the head say about the eigenvalues below an energy.</summary>
    public readonly record struct Tally(double Lambda, int Inertia, double Phase, double OppositePhase, int JointInertia);

    /// <summary>The number of eigenvalues below an energy, but for a constant.</summary>
    private readonly record struct Mark(double Lambda, int Count);
}
