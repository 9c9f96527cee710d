using QTFast.Algebra;
using QTFast.Equations;
using QTFast.Equations.Geometry;
using QTFast.Factors;
using QTFast.Symbols;

namespace QTFast.Functions;

/// <summary>
/// f(A) = (1/2πi) ∮ f(z) (z − A)⁻¹ dz, with the symbol from the circle and the correction from the resolvents.
/// </summary>
/// <remarks>
/// A <see cref="Pilot{T}"/> integrates a few rows first. With f, they are what the result is measured against. With 1 in place of
/// f they must come back unchanged: what is missing belongs to the eigenvalues outside the contour, and shows where these are.
/// </remarks>
internal sealed class ContourIntegral<T> where T : unmanaged, INumberBase<T>
{
    private const int MostEnlargements = 12;

    private readonly Engine _engine;
    private readonly IterationLog _log;
    private readonly Func<Complex, Complex> _function;
    private readonly Contour? _given;
    private readonly Qt<T> _a;
    private readonly Qt<Complex> _lifted, _transposed;
    private readonly Complex[] _curve;
    private readonly List<Complex> _outliers = [];

    /// <summary>The power of two that was taken out of A.</summary>
    private readonly double _scale;

    /// <summary>The power of two that is taken out of f.</summary>
    private int _exponent;

    /// <summary>It lasts as long as <paramref name="owner"/>.</summary>
    public ContourIntegral(
        Engine engine, in Scaled<T> a, Func<Complex, Complex> f, Contour? contour, IterationLog log, Workspace owner)
    {
        (_engine, _log, _function, _a) = (engine, log, f, a.Unit);
        _scale = a.Exponent == Scaled<T>.ZeroExponent ? 1 : Math.ScaleB(1, a.Exponent);
        _given = contour?.Scaled(1 / _scale);
        _lifted = (_a.HasLimit ? _a.Lift(engine, owner) : _a).ToComplex(owner);
        _lifted = _lifted with { Correction = Compression<Complex>.Compress(engine, _lifted.Correction, 0, owner) };
        _transposed = _lifted.Transposed(owner);
        _curve = _a.Symbol.Length <= 1
            ? [Scalar.ToComplex(_a.Symbol[0])]
            : [.. CircleGrid<Complex>.AtLeast(engine, Math.Max(512, 8L * _a.Symbol.Degree)).Sample(_lifted.Symbol, owner).Vector];
    }

    private static bool IsReal => !Scalar.IsComplex<T>();

    public Solution<T> Solve()
    {
        _log.Method = "contour";
        if (_given is not null)
            RequireCurveInside(_given);
        (QtMatrix<T> best, double residual) = Tightening.Best<T>(_log, _engine.Context.Tolerance, aim =>
        {
            for (int round = 0; round <= MostEnlargements; round++)
            {
                if (Attempt(aim) is { } result)
                    return result;
            }
            throw new NotConvergedException("No contour was found that encloses every isolated eigenvalue; give one.");
        });
        return _log.Conclude(best, residual);
    }

    private Complex F(Complex z) => _function(z * _scale) * Math.ScaleB(1, -_exponent);

    /// <summary>The result and its error; null if the contour missed eigenvalues, which are now known.</summary>
    private (QtMatrix<T>, double)? Attempt(double aim)
    {
        using var scratch = Workspace.Open();
        double size = Normalise();
        Integrand integrand = _given is null ? Search(aim, size) : new(_engine, F, _given, IsReal);
        if (_given is not null && integrand.Resolve(aim / 8, size) is { } trouble)
            throw new ArgumentException($"The function {trouble}.");
        RequireReal(integrand);

        Mat<Complex> probes = RowProbes<Complex>.For(_lifted, _transposed, scratch);
        (Mat<Complex> missing, Mat<Complex> rows) = (probes, default);
        using var memory = new DoubleBuffer();
        var pilot = new Pilot<Complex>(_engine, _transposed, _curve, probes, _log)
        {
            Visit = (node, solved) =>
            {
                Workspace next = memory.Next();
                missing = MatOps.Combine(1, missing, -integrand.Weight(node), solved, next);
                rows = MatOps.Combine(1, rows, integrand.Weight(node) * F(node.Point), solved, next);
            },
        };
        List<Panel> panels = [];
        if (pilot.Follow(integrand.Panels, aim, panels) is { } point)
            return Missed([point], $"The contour meets the spectrum at {Text.Of(point * _scale)}.");
        Mat<T> outside = missing.Convert<Complex, T>(scratch), expected = rows.Convert<Complex, T>(scratch);
        if (!(outside.FrobeniusNorm() <= Math.Max(aim, 1e-8)))
        {
            Complex[] eigenvalues = Eigenvalues(outside.Convert<T, Complex>(scratch));
            return Missed(eigenvalues, Misses(eigenvalues[0]));
        }

        Qt<T> x = Integrate(
            integrand, panels, aim, Math.Max(expected.Measure(0).Sum / 2, Scalar.Epsilon * integrand.Largest), scratch);
        Qt<T> measured = _a.HasLimit ? x.Lift(_engine, scratch) : x;
        double error = RowProbes<T>.Distance(_engine, measured, probes.Convert<Complex, T>(scratch), expected);
        double scale = Math.Max(x.NormEstimate(_engine), integrand.Largest / 256);
        return (new(x, _exponent, _engine.Context), error == 0 ? 0 : error / scale);
    }

    /// <summary>f(A), within <paramref name="aim"/> times the norm of its symbol, or times <paramref name="floor"/>.</summary>
    private Qt<T> Integrate(Integrand integrand, List<Panel> panels, double aim, double floor, Workspace into)
    {
        using var scratch = Workspace.Open();
        Symbol<T> symbol = Composition<T>.Of(_engine, _a.Symbol, Map, aim / 8, 0, into);
        double budget = aim / 4 * Math.Max(symbol.Norm, floor), negligible = 1e-6 * budget / (panels.Count * Panel.Order);
        Node[] nodes = [.. panels.SelectMany(panel => panel.Nodes())
            .Select(node => node with { Weight = integrand.Weight(node) * F(node.Point) })
            .Where(node => node.Weight.Magnitude > negligible * SpectralSets.Distance(_curve, node.Point))];
        Symbol<Complex> typical = new Qt<T>(symbol).ToComplex(scratch).Symbol;
        LowRank<Complex> sum = ResolventSum<Complex>.Correction(_engine, _lifted, _curve, typical, nodes, budget, scratch);
        Qt<T> x = new(symbol, IsReal
            ? Compression<double>.Compress(_engine, sum.RealPart(scratch), budget / 2, scratch).Convert<T>(into)
            : sum.Convert<T>(into));
        return _a.HasLimit ? x.Lower(_engine, budget / 2, into) : x;
    }

    /// <summary>Scales f to its size on the spectrum, and returns what is left of that.</summary>
    private double Normalise()
    {
        double size = 0;
        foreach (Complex z in _curve.Concat(_outliers))
        {
            size = Math.Max(size, _function(z * _scale).Magnitude);
            if (!double.IsFinite(size))
                throw new NoUniqueSolutionException(
                    $"The function is not finite at {Text.Of(z * _scale)}, a point of the spectrum.");
        }
        _exponent = size == 0 ? 0 : Math.Clamp(Math.ILogB(size), -1000, 1000);
        return Math.ScaleB(size, -_exponent);
    }

    /// <summary>
    /// A wide polygon round the known spectrum in which f is analytic. More sides cost more, but fit more closely.
    /// </summary>
    private Integrand Search(double aim, double size)
    {
        Complex[] points = [.. _curve, .. _outliers];
        double reach = Math.Max(_lifted.Correction.NormBound, SpectralSets.Radius(points) / 8);
        var hull = new Hull(F, size, points, reach > 0 ? reach : 1, IsReal);
        for (double factor = 0.5; factor > 1e-5; factor /= 2)
        {
            foreach (int sides in (int[])[12, 128])
            {
                var integrand = new Integrand(_engine, F, hull.Polygon(sides, factor), IsReal);
                if (integrand.Resolve(aim / 8, size) is null)
                    return integrand;
            }
        }
        throw new NoUniqueSolutionException(
            "The function is not analytic on the convex hull of the spectrum. "
            + "If it is on the spectrum itself, give a contour that leaves the singularities out.");
    }

    /// <summary>
    /// The pilot would find this out too, but slowly: solutions grow ever longer as the contour nears the curve.
    /// </summary>
    private void RequireCurveInside(Contour contour)
    {
        int? first = contour.WindingNumber(_curve[0]);
        for (int k = 0; k < _curve.Length; k += 1 + _curve.Length / 4096)
        {
            if (first is null || contour.WindingNumber(_curve[k]) != first)
                throw new ArgumentException($"The contour meets the spectrum near {Text.Of(_curve[k] * _scale)}.");
        }
        if (first != 1)
            throw new ArgumentException(Misses(_curve[0]));
    }

    private string Misses(Complex point) =>
        $"The contour does not go once round the whole spectrum: it misses the part near {Text.Of(point * _scale)}.";

    private void RequireReal(Integrand integrand)
    {
        foreach (Panel panel in IsReal ? integrand.Panels : [])
        {
            Complex z = panel.At(0.382);
            if (!((F(Complex.Conjugate(z)) - Complex.Conjugate(F(z))).Magnitude <= 1e-13 * integrand.Largest))
                throw new ArgumentException(
                    "The function is not real: f(conj z) differs from conj f(z). Apply it to ToComplex() of the matrix.");
        }
    }

    private (QtMatrix<T>, double)? Missed(Complex[] points, string message)
    {
        _outliers.AddRange(_given is null ? points : throw new ArgumentException(message));
        return null;
    }

    /// <summary>
    /// The Ritz values from vectors of a small invariant subspace, the best first, without those that rounding brings in.
    /// </summary>
    private Complex[] Eigenvalues(Mat<Complex> vectors)
    {
        const int MostSteps = 24;
        using var scratch = Workspace.Open();
        double norm = _transposed.NormEstimate(_engine);
        using var basis = new KrylovBasis<Complex>(new Side<Complex>(_engine, _transposed, norm, scratch));
        int column = Enumerable.Range(0, vectors.Columns).MaxBy(j => vectors.Measure(j).Squares);
        basis.Append(_engine, vectors.SliceColumns(column, 1));
        for (int step = 1; step < MostSteps && basis.Frontier.FrobeniusNorm() > 1e-6 * norm; step++)
            basis.Expand(_engine, Complex.Infinity, basis.Frontier);
        Mat<Complex> values = scratch.Matrix<Complex>(basis.Dimension, 1);
        Mat<Complex> ritz = scratch.Matrix<Complex>(basis.Dimension, basis.Dimension);
        Eigensystem.Solve(_engine.Dense<Complex>(), scratch.Copy<Complex>(basis.H), values.Vector, ritz);
        Mat<Complex> misfits = _engine.Product(basis.F, ritz, scratch);
        return [.. Enumerable.Range(0, basis.Dimension)
            .OrderBy(k => misfits.Measure(k).Squares)
            .Where((k, place) => place == 0 || misfits.Measure(k).Euclidean <= SpectralSets.Distance(_curve, values[k, 0]) / 4)
            .Select(k => values[k, 0])];
    }

    private void Map(ReadOnlySpan<Complex> a, Span<Complex> values, Span<Complex> slopes)
    {
        double step = 1e-9 * Math.Max(_a.Symbol.Norm, 1e-100);
        for (int k = 0; k < a.Length; k++)
            (values[k], slopes[k]) = F(a[k]) is var value ? (value, (F(a[k] + step) - value) / step) : default;
    }
}
