using QTFast.Drivers;
using QTFast.Equations.Geometry;

namespace QTFast.Spectra;

/// <summary>
/// The spectrum of a QT matrix A with the symbol a: the curve a(S¹), the regions that it winds round, and the isolated
/// eigenvalues in the rest of the plane. It is immutable, and safe to share between threads.
/// </summary>
public sealed class Spectrum
{
    private readonly StandardForm _form;
    private readonly QtContext _context;

    private Spectrum(StandardForm form, QtContext context, Findings found, IReadOnlyList<PlanStep> plan)
    {
        _form = form;
        _context = context;
        Margin = found.Margin;
        Warning = found.Warning;
        Plan = plan;
        Eigenvalue[] sorted = [.. found.Eigenvalues.OrderBy(e => e.Value.Real).ThenBy(e => e.Value.Imaginary)];
        Isolated = [.. sorted.Where(e => e.WindingNumber == 0)];
        Embedded = [.. sorted.Where(e => e.WindingNumber != 0)];
    }

    /// <summary>
    /// The eigenvalues where the winding number is 0, by real and then imaginary part. None further than <see cref="Margin"/>
    /// from the curve is missing: with their multiplicities, they are as many as the argument principle counts.
    /// </summary>
    public IReadOnlyList<Eigenvalue> Isolated { get; }

    /// <summary>
    /// If they were asked for, the eigenvalues where the winding number is negative, complete in the same sense; else none. Every
    /// point there is in the spectrum, but only these have an eigenvector. Most matrices have none.
    /// </summary>
    public IReadOnlyList<Eigenvalue> Embedded { get; }

    /// <summary>
    /// The distance from the curve within which an eigenvalue may be missing. It is at most 10⁻⁸ ‖A‖ for a Hermitian matrix with
    /// a short band, 10⁻⁵ ‖A‖ for one with a long block symbol, and 10⁻⁸ Σ |k a[k]| for any other. Where rounding makes the count
    /// uncertain that near, it grows until the count is certain, and there is a <see cref="Warning"/>.
    /// </summary>
    public double Margin { get; }

    /// <summary>A sentence to pass on if <see cref="Margin"/> is larger than usual; else null.</summary>
    public string? Warning { get; }

    internal IReadOnlyList<PlanStep> Plan { get; }

    /// <summary>Finds every isolated eigenvalue of <paramref name="a"/>, with its eigenvectors.</summary>
    /// <param name="a">The matrix. With a limit row, it acts on the sequences that converge. With blocks, it must be
    /// Hermitian.</param>
    /// <param name="embedded">Whether to search the regions of negative winding number too, for <see cref="Embedded"/>.</param>
    /// <param name="cancellation">Stops the search.</param>
    /// <exception cref="NotConvergedException">The eigenvalues cannot be counted, or one misses the tolerance.</exception>
    /// <exception cref="LimitExceededException">The band is wider than the rank limit, or the contour is too long.</exception>
    public static Spectrum Of<T>(QtMatrix<T> a, bool embedded = false, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> => Of(a, embedded, null, cancellation);

    /// <summary>
    /// The eigenvalue that Newton's method reaches from <paramref name="guess"/>, at the same winding number: from a good guess,
    /// the nearest. If it reaches none, this is the nearest of all isolated eigenvalues. If there is none of those either, it is
    /// the guess itself, if that has a <see cref="Kernel"/>.
    /// </summary>
    /// <remarks>
    /// A block matrix that is not Hermitian is searched by inverse iteration at the guess. That may miss an eigenvalue that is
    /// far from the guess beside the curve, and its multiplicity counts the eigenvectors.
    /// </remarks>
    /// <returns>Null if nothing is found.</returns>
    /// <exception cref="ArgumentException">The guess is not finite.</exception>
    /// <inheritdoc cref="Of{T}(QtMatrix{T}, bool, CancellationToken)" path="/exception"/>
    public static Eigenvalue? Near<T>(QtMatrix<T> a, Complex guess, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T> => Near(a, guess, out _, cancellation);

    /// <summary>The same, with a sentence to pass on if the result says less than it seems to.</summary>
    /// <param name="a">The matrix.</param>
    /// <param name="guess">Where to search.</param>
    /// <param name="warning">
    /// Why there is no result, if the guess is in the spectrum all the same; or the <see cref="Warning"/> of the search.
    /// </param>
    /// <param name="cancellation">Stops the search.</param>
    /// <inheritdoc cref="Near{T}(QtMatrix{T}, Complex, CancellationToken)" path="/exception"/>
    public static Eigenvalue? Near<T>(QtMatrix<T> a, Complex guess, out string? warning, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T>
    {
        RequireFinite(guess, nameof(guess));
        using var scratch = Workspace.Open();
        (Eigenvalue? nearest, warning) = Problem(a, scratch, cancellation).FindNear(guess);
        return nearest;
    }

    /// <summary>
    /// The decaying solutions of (A − λ) x = 0, as the orthogonal eigenvectors of λ; null if there are none. Where the winding
    /// number is w &gt; 0, there are at least w. Elsewhere only an eigenvalue has any, and it must be given to within the
    /// tolerance.
    /// </summary>
    /// <param name="a">Any matrix with square blocks.</param>
    /// <param name="point">λ.</param>
    /// <param name="cancellation">Stops the computation.</param>
    /// <exception cref="ArgumentException">The point is not finite.</exception>
    /// <exception cref="NoUniqueSolutionException">The point is on the curve.</exception>
    /// <exception cref="LimitExceededException">The corner or the band is too large for dense algebra.</exception>
    public static Eigenvalue? Kernel<T>(QtMatrix<T> a, Complex point = default, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T>
    {
        RequireFinite(point, nameof(point));
        using var scratch = Workspace.Open();
        return Problem(a, scratch, cancellation).KernelAt(point).Value;
    }

    /// <summary>
    /// The eigenvalues of a(exp(2πik/n)) for k = 0, …, n, as one array for each branch. Each ends where one of them starts. Those
    /// of a Hermitian symbol are its bands, from the lowest up. A scalar symbol has one branch, its curve.
    /// </summary>
    /// <exception cref="ArgumentException">The blocks are not square, or n is not positive.</exception>
    /// <exception cref="LimitExceededException">The points take more than <see cref="Limits.MaxFactorBytes"/>.</exception>
    public static IReadOnlyList<Complex[]> Branches<T>(QtMatrix<T> a, int n = 256, CancellationToken cancellation = default)
        where T : unmanaged, INumberBase<T>
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(n);
        using var scratch = Workspace.Open();
        var engine = new Engine(NotNull(a).Context, cancellation);
        Scaled<Qt<T>> band = InfiniteDriver<T>.Square(a.ToeplitzPart.Held, nameof(a)).Normalised(scratch);
        return BranchesOf(engine, StandardForm.Of(engine, band, a.Context.Tolerance), n);
    }

    /// <summary>The points a(exp(2πik/n)) of the curve for k = 0, …, n − 1; for blocks, those of each branch in turn.</summary>
    /// <param name="points">n; by default, enough to draw the curve.</param>
    /// <exception cref="ArgumentOutOfRangeException">The number is not positive.</exception>
    /// <exception cref="LimitExceededException">The points take more than <see cref="Limits.MaxFactorBytes"/>.</exception>
    public Complex[] Curve(int? points = null)
    {
        const int PointsPerPeriod = 32, MinPoints = 1024, MaxPoints = 1 << 20; // For a drawing that is smooth, yet quick.
        const int MinTransform = 32; // Fewer points are summed directly.
        Symbol<Complex> a = _form.Symbol;
        points ??= (int)BitOperations.RoundUpToPowerOf2((uint)Math.Clamp((long)PointsPerPeriod * a.Degree, MinPoints, MaxPoints));
        int n = Limits.Positive(points.Value, nameof(points));
        LimitChecks.Require(16.0 * n, _context.Limits.MaxFactorBytes, "bytes of points on a curve");
        if (!a.IsScalar)
            return [.. BranchesOf(new(_context), _form, n).SelectMany(branch => branch[..n])];
        var values = new Complex[n];
        if (n >= MinTransform && BitOperations.IsPow2(n))
        {
            for (int k = -a.Lower; k <= a.Upper; k++)
                values[k & (n - 1)] += a[k];
            new Engine(_context).Fourier.Backward(values);
        }
        else
        {
            for (int k = 0; k < n; k++)
                values[k] = a.At(Complex.FromPolarCoordinates(1, Math.Tau * k / n));
        }
        return Array.ConvertAll(values, _form.ToOriginal);
    }

    /// <summary>
    /// The number of anticlockwise turns of the curve round <paramref name="point"/>; null if that is on the curve, to within
    /// rounding. Unless this is 0, the point is in the spectrum.
    /// </summary>
    /// <exception cref="ArgumentException">The point is not finite.</exception>
    public int? WindingNumber(Complex point)
    {
        const double Rounding = 8 * Scalar.Epsilon; // The relative error of a computed point of the curve.
        RequireFinite(point, nameof(point));
        Complex z = _form.ToStandard(point);
        double norm = _form.Symbol.Norm;
        double rounding = Rounding * (norm + Scalar.Abs(_form.Centre));
        if (!(Scalar.Abs(z) <= norm + rounding))
            return 0;
        using var scratch = Workspace.Open();
        if (!_form.Symbol.IsScalar)
            return Winding.Of(new Engine(_context), _form.Symbol, z);
        var curve = Equations.Geometry.Curve.Of(new Engine(_context), _form.Symbol, scratch);
        double angle = SubtendedAngle(curve, 0, z, rounding);
        return double.IsNaN(angle) ? null : -(int)Math.Round(angle / Math.Tau);
    }

    /// <summary>One region for each non-zero winding number, rising. Slivers as thin as 10⁻⁷ of the curve are left out.</summary>
    /// <exception cref="LimitExceededException">The band is wider than <see cref="Limits.MaxRank"/>.</exception>
    public IReadOnlyList<WindingRegion> Regions(CancellationToken cancellation = default)
    {
        var engine = new Engine(_context, cancellation);
        var attempts = Continuation.Insets.Select(inset => WindingRegion.Of(_form, new(engine, _form.Symbol, inset)));
        return _form.Symbol is { IsScalar: true, Length: > 1 } ? Continuation.FirstCertain(attempts).Value : [];
    }

    /// <summary>The spectrum, by the method that the options force if they do.</summary>
    internal static Spectrum Of<T>(QtMatrix<T> a, bool embedded, SolverOptions? options, CancellationToken cancellation)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        Eigenproblem<T> problem = Problem(a, scratch, cancellation);
        IterationLog log = new Engine(a.Context).NewLog(options);
        Findings found = problem.FindAll(embedded, log) ?? throw new ArgumentException(
            "All isolated eigenvalues of a block matrix are found only if it is Hermitian; "
                + "give a guess to search near (Spectrum.Near, or --near).",
            nameof(a));
        return new(problem.Bulk, a.Context, found, log.Plan);
    }

    private static Eigenproblem<T> Problem<T>(QtMatrix<T> a, Workspace owner, CancellationToken cancellation)
        where T : unmanaged, INumberBase<T> =>
        new(new(NotNull(a).Context, cancellation), InfiniteDriver<T>.Square(a.Held, nameof(a)).Normalised(owner), owner);

    private static Complex[][] BranchesOf(Engine engine, StandardForm form, int steps)
    {
        LimitChecks.Require(16.0 * steps * form.Symbol.Height, engine.Limits.MaxFactorBytes, "bytes of points on a curve");
        var branches = Equations.Geometry.Branches.Of(engine, form.Symbol, BitOperations.IsPow2(steps) ? steps : 0);
        Complex[][] points =
            [.. Enumerable.Range(0, steps + 1).Select(k => branches.At((steps - k) * (double)branches.Size / steps))];
        return [.. Enumerable.Range(0, branches.Count).Select(j => Array.ConvertAll(points, at => form.ToOriginal(at[j])))];
    }

    /// <summary>The angle that an arc, which runs clockwise, subtends at z; NaN if it passes through z.</summary>
    private static double SubtendedAngle(Curve curve, int index, Complex z, double rounding)
    {
        var arc = curve[index];
        if (Scalar.Abs(z - arc.Centre) > arc.Radius + rounding)
            return ((curve.At(0, arc.Start + arc.Width) - z) / (curve.At(0, arc.Start) - z)).Phase;
        if (arc.Radius <= rounding)
            return double.NaN;
        int half = curve.Split(index);
        double angle = SubtendedAngle(curve, half, z, rounding);
        return double.IsNaN(angle) ? angle : angle + SubtendedAngle(curve, half + 1, z, rounding);
    }

    private static void RequireFinite(Complex z, string name)
    {
        if (!Complex.IsFinite(z))
            throw new ArgumentException(Text.Of($"The {name} is {z}, but it must be finite."), name);
    }
}
