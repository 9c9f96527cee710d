using QTFast.Algebra;
using QTFast.Equations;
using QTFast.Equations.Geometry;
using QTFast.Factors;
using QTFast.Symbols;

namespace QTFast.Functions;

/// <summary>
/// The principal square root or logarithm: the symbol from the circle, and the correction from resolvents along the branch cut.
/// </summary>
/// <remarks>
/// A short rule made for the range of the spectrum comes first. It is real on the real axis, so an eigenvalue λ on the cut would
/// leave a defect of at least |λ|, and a smaller defect shows that there is none. Otherwise a <see cref="Pilot{T}"/> fits a rule
/// to the matrix, or finds that eigenvalue.
/// </remarks>
internal sealed class CutIntegral<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// The longest rule of the first kind. A pilot's is about as long, however near the cut the spectrum comes.
    /// </summary>
    private const int MostNodes = 96;

    /// <summary>
    /// The share of the least eigenvalue under which a defect, being only an estimate, is believed to rule one out.
    /// </summary>
    private const double Certain = 1.0 / 256;

    private readonly Engine _engine;
    private readonly CutFunction<T> _f;
    private readonly IterationLog _log;
    private readonly Scaled<T> _a;
    private readonly Qt<T> _lifted;
    private readonly Complex[] _curve;

    /// <summary>About the least modulus in the spectrum, and a bound on the largest.</summary>
    private readonly double _least, _most;

    private bool _isClear;

    /// <summary>It lasts as long as <paramref name="owner"/>.</summary>
    /// <exception cref="NoUniqueSolutionException">The symbol's curve meets the cut, or the matrix is singular.</exception>
    public CutIntegral(Engine engine, CutFunction<T> f, in Scaled<T> a, IterationLog log, Workspace owner)
    {
        (_engine, _f, _log) = (engine, f, log);
        _a = a.Exponent % 2 == 0 ? a : new(a.Unit.Scaled(Scalar.From<T>(2), owner), a.Exponent - 1);
        _lifted = _a.Unit.HasLimit ? _a.Unit.Lift(engine, owner) : _a.Unit;
        _lifted = _lifted with { Correction = Compression<T>.Compress(engine, _lifted.Correction, 0, owner) };
        _curve = CurveClearOfCut(owner);

        double corner = 0;
        for (int k = 0; k < _lifted.Correction.Rank; k++)
            corner += _lifted.Correction.U.Measure(k).Euclidean * _lifted.Correction.V.Measure(k).Euclidean;
        _isClear = corner == 0;
        _least = SpectralSets.Distance(_curve, 0) / (1.05 + (_isClear ? 0 : GrowthAtZero()));
        _most = 1.05 * SpectralSets.Radius(_curve) + corner;
    }

    public Solution<T> Solve()
    {
        if (Turning<T>.Angle(_curve) == 0 || Turning<T>.Isolated(_engine, _a.Unit, _curve) is not { } isolated)
            return Solve(angle: 0);
        foreach (Complex z in isolated)
        {
            if (Math.Abs(z.Imaginary) <= -64 * Scalar.Epsilon * z.Real)
                throw OnCut(z);
        }
        return Solve(Turning<T>.Angle([.. _curve, .. isolated]));
    }

    /// <summary>By way of exp(−iθ) A, for an angle from <see cref="Turning{T}"/>.</summary>
    public Solution<T> Solve(double angle)
    {
        double tolerance = _engine.Context.Tolerance;
        (QtMatrix<T> x, double residual) = angle == 0 ? Refined(tolerance) : Turned(angle, tolerance / 2);
        return _log.Conclude(x, residual);
    }

    /// <summary>The integral, or what <see cref="NearCut{T}"/> makes of one that misses the tolerance.</summary>
    public (QtMatrix<T> X, double Residual) Refined(double tolerance)
    {
        (QtMatrix<T> X, double Residual) best = Integrate(tolerance);
        return best.Residual <= tolerance ? best : new NearCut<T>(_engine, _f, _a, _log).Improve(best, tolerance);
    }

    /// <summary>The best sum of resolvents that was found, and its residual.</summary>
    public (QtMatrix<T> X, double Residual) Integrate(double tolerance)
    {
        double aim = Math.Clamp(Math.Min(tolerance / 2, _isClear ? 1 : Certain * _least / _most / 16), Scalar.Epsilon, 1e-3);
        (QtMatrix<T> X, double Residual)? best = null;
        _log.Method = _f.Method;
        for (int round = 0, n = ShortestRule(aim); round < 2 && n <= MostNodes; round++)
        {
            (QtMatrix<T> x, double residual, double defect) = Sum(_f.Rule(n, _least, _most), aim);
            best = best?.Residual < residual ? best : (x, residual);
            bool done = residual <= tolerance * (round == 0 ? 0.5 : 1);
            if (!(_isClear |= defect <= Certain * _least))
            {
                _log.Step(residual);
                if (!done)
                    break;
                // The result is good, but too coarse to vouch for the spectrum: the pilot does.
                AdaptedRule(1e-3);
            }
            _log.Record(residual);
            if (done || _log.IsExhausted)
                return best.Value;
            n = (int)Math.Ceiling(n * Math.Log(aim / 8) / Math.Log(Math.Clamp(residual, aim, 0.5)));
            aim = Math.Max(aim / 8, Scalar.Epsilon);
        }

        _log.Method = "quadrature";
        (QtMatrix<T> X, double Residual) adapted = Tightening.Best<T>(_log, tolerance, aim =>
        {
            (QtMatrix<T> x, double residual, _) = Sum(AdaptedRule(aim), aim);
            return (x, residual);
        });
        return best?.Residual < adapted.Residual ? best.Value : adapted;
    }

    private (QtMatrix<T>, double) Turned(double angle, double aim)
    {
        using var scratch = Workspace.Open();
        Qt<T> turned = _a.Unit.Scaled(Scalar.From<T>(Complex.FromPolarCoordinates(1, -angle)), scratch);
        Qt<T> y = new CutIntegral<T>(_engine, _f, new(turned, 0), _log, scratch).Refined(aim).X.Value;
        (QtMatrix<T> x, double residual, _) = _f.Finish(_engine, _a, _f.Turn(y, angle, scratch), Math.Max(aim, Scalar.Epsilon));
        return (x, residual);
    }

    private (QtMatrix<T> X, double Residual, double Defect) Sum(IReadOnlyList<Node> nodes, double aim)
    {
        using var scratch = Workspace.Open();
        double share = aim / (_a.Unit.HasLimit ? 4 : 2);
        Symbol<T> symbol = _f.Symbol(_engine, _lifted.Symbol, share / 2, scratch);
        double budget = share * _f.Size(_engine, _lifted, symbol);
        Qt<T> x = new(symbol);
        try
        {
            x = new(symbol, ResolventSum<T>.Correction(_engine, _lifted, _curve, symbol, nodes, budget, scratch));
        }
        catch (NoUniqueSolutionException)
        {
            // A node is an eigenvalue. Without a correction the defect is large, and the pilot will say where that is.
        }
        return _f.Finish(_engine, _a, _a.Unit.HasLimit ? x.Lower(_engine, budget / 2, scratch) : x, aim);
    }

    /// <summary>
    /// The fewest nodes whose sum follows f along the curve, and to both ends of the range; more than the most if none do.
    /// </summary>
    private int ShortestRule(double aim)
    {
        int stride = 1 + _curve.Length / 64;
        Complex[] points = [_least, _most, .. _curve.Where((_, k) => k % stride == 0)], exact = [.. points.Select(_f.At)];
        double allowed = Math.Max(aim / 4, 16 * Scalar.Epsilon) * Math.Min(_f.At(Math.Max(_most, 2)).Magnitude, Math.Sqrt(_most));
        // The error falls geometrically, so each trial predicts the next.
        for (int n = 4; ;)
        {
            Node[] rule = _f.Rule(n, _least, _most);
            double error = 0;
            for (int k = 1; k < points.Length; k++)
            {
                Complex change = 0;
                foreach (Node node in rule)
                    change += node.Weight.Real / (_least - node.Point.Real) * (_least - points[k]) / (points[k] - node.Point);
                error = Math.Max(error, Scalar.Abs(change - (exact[k] - exact[0])));
            }
            double predicted = n * Math.Log(allowed / 8) / Math.Log(Math.Min(error / 8, 0.5));
            if (error <= allowed || (error < 1e3 * Scalar.Epsilon && predicted <= n + 1))
                return error <= allowed ? n : n + 1;
            n = (int)Math.Clamp(Math.Round(predicted), n + 1, 3 * n);
            if (n > MostNodes)
                return n;
        }
    }

    /// <summary>Gauss panels in √t near zero, in log t across the spectrum, and in 1/√t beyond it.</summary>
    /// <exception cref="NoUniqueSolutionException">An eigenvalue lies on the cut.</exception>
    private List<Node> AdaptedRule(double aim)
    {
        const double PanelWidth = 3;
        using var scratch = Workspace.Open();
        (double near, double far) = (_least / 2, 2 * _most);
        double span = Math.Log(far / near);
        int count = (int)Math.Ceiling(span / PanelWidth);
        Panel[] path =
        [
            new(x => (-near * x * x, 2 * near * x)),
            .. Enumerable.Range(0, count).Select(k => new Panel(Across, (double)k / count, 1.0 / count)),
            new(x => (-far / (x * x), 2 * far / (x * x * x))),
        ];
        List<Panel> panels = [];
        var pilot = new Pilot<T>(_engine, _lifted, _curve, Pilot<T>.ProbeFor(_lifted, scratch), _log);
        if (pilot.Follow(path, aim, panels) is { } eigenvalue)
            throw OnCut(eigenvalue);
        return [.. panels.SelectMany(panel => panel.Nodes())
            .Select(node => node with { Weight = node.Weight * _f.Density(-node.Point.Real) })];

        (Complex, Complex) Across(double x) => (-near * Math.Exp(span * x), span * near * Math.Exp(span * x));
    }

    /// <summary>
    /// Samples of the curve, dense where it nears the cut. A curve that winds round a point of the cut also crosses it.
    /// </summary>
    private Complex[] CurveClearOfCut(Workspace owner)
    {
        double norm = _lifted.Symbol.Norm;
        Curve curve = Curve.Of(_engine, _lifted.Symbol, owner);
        Curve cut = Curve.Of(_engine, new Symbol<double>(owner.Copy<double>([norm / 2, norm, norm / 2]), 1), owner);
        var separation = new Separation(Coupling.Sylvester(), curve, cut, norm);
        if (!separation.Touches)
            return separation.Left;
        double at = separation.S.Magnitude <= 1024 * Scalar.Epsilon * norm ? 0 : separation.S.Real;
        int winding = Winding.Of(_engine, _lifted.Symbol, 0) ?? 0;
        throw Refusal($"its symbol's curve meets the branch cut, the negative real axis, at {TrueSize(at)}"
            + (winding == 0 ? "" : Text.Of($", and has winding number {winding} about the origin")));
    }

    /// <summary>About ‖A⁻¹ U Vᵀ‖, by which the correction can have moved the spectrum towards zero.</summary>
    private double GrowthAtZero()
    {
        using var scratch = Workspace.Open();
        try
        {
            var factored = new Woodbury<T>(_engine, _lifted, Scalar.Epsilon, scratch);
            factored.RequireWellPosed(_engine, _lifted.NormEstimate(_engine));
            return factored.Growth;
        }
        catch (NoUniqueSolutionException)
        {
            throw Refusal("it has an isolated eigenvalue at 0, the end of the branch cut, to within rounding");
        }
    }

    private string TrueSize(Complex z) => Text.Of((Complex)Math.ScaleB(z.Real, _a.Exponent));

    private NoUniqueSolutionException OnCut(Complex eigenvalue) =>
        Refusal($"it has an isolated eigenvalue on the branch cut, at {TrueSize(eigenvalue)}");

    private NoUniqueSolutionException Refusal(string cause) => new($"The matrix has no principal {_f.Name}: {cause}.");
}
