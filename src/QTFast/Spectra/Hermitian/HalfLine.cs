using QTFast.Kernels.Sketching;
using QTFast.Leads;

namespace QTFast.Spectra.Hermitian;

/// <summary>
/// A Hermitian matrix with a short band, as a <see cref="Head"/> and a lead. Energies are those of its
/// <see cref="StandardForm"/>. It lasts as long as its owner.
/// </summary>
internal sealed class HalfLine
{
    private readonly Engine _engine;
    private readonly Head _head;

    /// <summary>The head as it is factored, and its basis if that is not the given one.</summary>
    private readonly Head _reduced;
    private readonly Mat<Complex> _basis;

    /// <summary>Real random sources, as many as have been needed.</summary>
    private Mat<Complex> _random;

    private HalfLine(Engine engine, StandardForm bulk, Cell cell, Head head, double norm, Workspace owner)
    {
        (_engine, Bulk, Cell, _head, Norm) = (engine, bulk, cell, head, norm);
        (_reduced, _basis) = head.Diagonalised(engine, owner) ?? (head, default);
        Radius = bulk.Symbol.Norm + head.CornerNorm;
        Rounded = bulk.Symbol.Norm + Math.Max(_basis.IsEmpty ? head.MixedNorm : head.CornerNorm, 1e-14 * Radius);
    }

    /// <summary>The Toeplitz part.</summary>
    public StandardForm Bulk { get; }

    public Cell Cell { get; }

    /// <summary>A lower bound on the ∞-norm of the matrix, which is usually the norm itself.</summary>
    public double Norm { get; }

    /// <summary>A radius that holds the spectrum.</summary>
    public double Radius { get; }

    /// <summary>The size to which the rounding errors of a small eigenvalue are proportional.</summary>
    public double Rounded { get; }

    /// <summary>The size of ordinary entries: that of the band, unless the corner dwarfs it.</summary>
    public double Scale => Math.Max(Bulk.Symbol.Norm, 1e-4 * Rounded);

    public bool HasHead => _head.Order > 0;

    /// <summary>Whether a symbol is short enough to be regrouped into cells.</summary>
    public static bool IsShort<T>(in Symbol<T> a) where T : unmanaged, INumberBase<T> =>
        BlockBand<T>.IsShort(a) || BlockBand<T>.Order(a) <= 64;

    /// <summary>Null unless the matrix is Hermitian to within the tolerance, with a short band and no limit rows.</summary>
    public static HalfLine? Of<T>(Engine engine, in Scaled<Qt<T>> a, Workspace owner) where T : unmanaged, INumberBase<T>
    {
        if (a.Unit.HasLimit || !IsShort(a.Unit.Symbol))
            return null;

        // A hard wall must not make the rest pass for Hermitian, where there is another method to find its eigenvalues.
        const double LargestRatio = 16;
        double norm = a.Unit.NormEstimate(engine);
        double size = a.Unit.Block.IsScalar ? Math.Min(norm, LargestRatio * a.Unit.Symbol.Norm) : norm;
        double skew = Math.Max(engine.Context.Tolerance, 4 * Scalar.Epsilon) * size;
        if (!(a.Unit.Symbol.Skewness() <= skew))
            return null;
        var bulk = StandardForm.Of<T>(engine, new(new(a.Unit.Symbol), a.Exponent), engine.Context.Tolerance);
        var cell = Cell.Of(engine, bulk.Symbol, owner);
        var head = Head.Of(engine, cell, a.Unit.Correction, skew, owner);
        return head is null ? null : new(engine, bulk, cell, head, norm, owner);
    }

    /// <summary>All that is known at one energy; null if that is in a band, or too near to one.</summary>
    /// <param name="lambda">The energy.</param>
    /// <param name="owner">Takes the result.</param>
    /// <param name="bands">Is extended if the energy turns out to be in a band.</param>
    public Point? At(double lambda, Workspace owner, Bands? bands = null)
    {
        _engine.ThrowIfCancelled();
        if (Cell.At(_engine, lambda, owner) is not { } cell || cell.Schur(_engine, owner) is not { } schur)
            return null;
        bands?.Extend(schur.Roots);
        return LeadModes.Decaying(_engine, schur, owner) is { } reflection && Phases.Of(_engine, reflection, owner) is { } phases
            ? new(lambda, cell, reflection, phases, new(_engine, _reduced, lambda, phases, Scale, owner))
            : null;
    }

    /// <summary>The phases of the lead that goes the other way, which would complete this one to a whole line.</summary>
    public Phases? OppositePhases(Point point, Workspace into) =>
        point.Cell.Mirrored(into).Schur(_engine, into) is { } schur && LeadModes.Decaying(_engine, schur, into) is { } reflection
            ? Phases.Of(_engine, reflection.Scaled(-1, into), into)
            : null;

    /// <summary>
    /// Newton's step from a point to the nearest eigenvalue: the Rayleigh quotient of A − λ after inverse iteration. It is not a
    /// number if there is none.
    /// </summary>
    public double NewtonStep(Point point)
    {
        const int Steps = 2;
        using var scratch = Workspace.Open();
        if (Lead.Of(_engine, point.Cell, point.Reflection, scratch) is not { } lead)
            return double.NaN;
        Mat<Complex> source = default, solution = default, response = Random(1);
        for (int step = 0; step < Steps; step++)
        {
            source = response.Direction(scratch);
            solution = point.Resolvent.Solve(source, scratch);
            response = point.Resolvent.Response(lead, solution, scratch);
        }
        double squares = Expanded(lead, solution, scratch).Gram(_engine, scratch)[0, 0].Real;
        return Vectors<Complex>.Dot(response.Vector, source.Vector, conjugate: true).Real / squares;
    }

    /// <summary>The eigenvalue between two points that are very close together, with so many vectors.</summary>
    /// <remarks>
    /// The difference Π of the two resolvents is large and positive on the eigenvectors, and negative on all others. So Π b is an
    /// eigenvector for almost any source b. The sources cancel in it, which leaves no residual at the head even if λ is far from
    /// exact beside the rate of decay.
    /// </remarks>
    public Result<Eigenvalue> Between(Point low, Point high, int count)
    {
        using var scratch = Workspace.Open();
        if (Lead.Of(_engine, low.Cell, low.Reflection, scratch) is not { } below
            || Lead.Of(_engine, high.Cell, high.Reflection, scratch) is not { } above)
            return TooNear;

        // One step of subspace iteration, with a spare column for an eigenvalue just outside.
        Mat<Complex> sources = Random(count + 1);
        Mat<Complex> filtered = MatOps.Combine(
            1, low.Resolvent.Response(below, low.Resolvent.Solve(sources, scratch), scratch),
            -1, high.Resolvent.Response(above, high.Resolvent.Solve(sources, scratch), scratch), scratch);
        sources = Orthogonal<Complex>.Qr(_engine, filtered.RealIf(Bulk.IsReal, scratch), scratch).Q;
        Mat<Complex> fromLow = low.Resolvent.SolveRefined(below, sources, scratch);
        Mat<Complex> fromHigh = high.Resolvent.SolveRefined(above, sources, scratch);
        Mat<Complex> atLow = _engine.Inner(sources, low.Resolvent.Response(below, fromLow, scratch), scratch, Op.Adjoint);
        Mat<Complex> atHigh = _engine.Inner(sources, high.Resolvent.Response(above, fromHigh, scratch), scratch, Op.Adjoint);
        Mat<Complex> ritz =
            _engine.HermitianAxes(MatOps.Combine(1, atLow, -1, atHigh, scratch).RealIf(Bulk.IsReal, scratch), scratch);
        if (ritz.Columns < count)
            return TooNear;
        ritz = ritz.SliceColumns(ritz.Columns - count, count);

        // Each bᴴ (A − μ)⁻¹ b is a weight over λ − μ.
        double share = 0;
        for (int k = 0; k < count; k++)
        {
            double ofLow = Form(atLow, k), ofHigh = Form(atHigh, k);
            share += Math.Clamp(ofHigh / (ofHigh - ofLow), 0, 1) / count;
        }
        double lambda = double.Lerp(low.Lambda, high.Lambda, share);
        GeometricVectors x = Expanded(below, _engine.Product(fromLow, ritz, scratch), scratch)
            .Minus(Expanded(above, _engine.Product(fromHigh, ritz, scratch), scratch), scratch);
        x = _basis.IsEmpty ? x : x with { Head = _engine.Product(_basis, x.Head, scratch) };
        x = count == 1 ? x : x.Times(_engine, x.Orthogonalising(_engine, Bulk.IsReal, scratch), scratch);
        return Eigenvalue.Checked(
            _engine, Bulk.ToOriginal(lambda).Real, 0, Residual(lambda, x), x.Kept(Bulk.IsReal, lifted: 0));

        double Form(Mat<Complex> m, int k) => Vectors<Complex>.Dot(
            ritz.Column(k), _engine.Product(m, ritz.SliceColumns(k, 1), scratch).Vector, conjugate: true).Real;
    }

    public static Failure TooNear => new(Cause.Breakdown, "The eigenvalues cannot be counted: rounding errors hide the gap.");

    /// <summary>The largest ‖A x − λ x‖ / (‖A‖ ‖x‖), from the blocks of the matrix as it was given.</summary>
    private double Residual(double lambda, GeometricVectors x)
    {
        using var scratch = Workspace.Open();
        int m = _head.Order, n = Cell.Order;
        Mat<Complex> down = Cell.Hopping.Adjoint(scratch), local = scratch.Copy<Complex>(Cell.Local).Shift(-lambda);
        Mat<Complex> defect = _head.Times(_engine, lambda, x.Head, scratch).Padded(m + n, scratch), last = defect.SliceRows(m, n);
        Mat<Complex> cells = x.Cells(2, scratch);
        _engine.AddProduct(1, local, cells.Top(n), last);
        _engine.AddProduct(1, Cell.Hopping, cells.SliceRows(n, n), last);
        if (HasHead)
        {
            _engine.AddProduct(1, down, x.Head.SliceRows(m - n, n), last);
            _engine.AddProduct(1, Cell.Hopping, cells.Top(n), defect.SliceRows(m - n, n));
        }
        return (x.Residual(_engine, defect, down, local, Cell.Hopping) + _head.Error) / Norm;
    }

    private GeometricVectors Expanded(Lead lead, Mat<Complex> solution, Workspace into) =>
        new(solution.Top(_head.Order), lead.FirstCell(_engine, into), lead.Step, solution.SliceRows(_head.Order, Cell.Rank));

    private Mat<Complex> Random(int count)
    {
        if (count > _random.Columns)
        {
            Mat<double> weights = Workspace.Heap.Matrix<double>(_head.Order + Cell.Rank, 2 * count);
            Weights<double>.Fill(weights, seed: 8);
            _random = weights.Convert<double, Complex>(Workspace.Heap);
        }
        return _random.SliceColumns(0, count);
    }

    /// <summary>The lead and the resolvent at one energy.</summary>
    public sealed record Point(double Lambda, Scattering Cell, Mat<Complex> Reflection, Phases Phases, Resolvent Resolvent);
}
