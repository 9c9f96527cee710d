using QTFast.Functions;

namespace QTFast.Finite.Functions;

/// <summary>
/// The caller's function of a matrix that is not Hermitian, by Cauchy's integral on its complex Schur form. Panels are halved
/// until the resolvent is smooth on each, as seen on the sample rows, and the rule of their halves is the reference.
/// </summary>
internal sealed class DenseContour<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The columns of a resolvent that are solved for at once, with the part of the form above them.</summary>
    private const int Width = 64;

    private readonly FunctionProblem<T> _problem;
    private readonly Engine _engine;
    private readonly SchurBasis<Complex> _basis;
    private readonly Mat<Complex> _probes, _shifted;
    private readonly double _backward;

    /// <summary>It lasts as long as <paramref name="owner"/>.</summary>
    public DenseContour(FunctionProblem<T> problem, Mat<T> a, Workspace owner)
    {
        using var scratch = Workspace.Open();
        Mat<Complex> matrix = a.Convert<T, Complex>(scratch);
        _problem = problem;
        _engine = problem.Engine;
        _basis = new(_engine, matrix, isHermitian: false, owner);
        _probes = problem.Probes.Convert<T, Complex>(owner);
        _shifted = owner.Copy<Complex>(_basis.Form);
        _backward = _basis.BackwardError(matrix, problem.Norm, _probes);
    }

    public Result<DenseResult<T>> Solve(AnalyticFunction<T> function, Workspace into)
    {
        using var scratch = Workspace.Open();
        Result<SpectralMap> mapped = SpectralMap.Of(_problem, _basis.Eigenvalues, BranchCut.Exact, scratch);
        if (mapped.Failure is not null)
            return mapped.Failure;
        int exponent = mapped.Value.Exponent;
        Func<Complex, Complex> f = z => PowerOfTwo.Times(function.F(PowerOfTwo.Times(z, _problem.Exponent)), -exponent);
        ClosedPath? given = function.Contour?.Scaled(Math.ScaleB(1, -_problem.Exponent));
        double aim = ErrorBudget.Quadrature.Rule * Math.Clamp(_problem.Call.Tolerance, Scalar.Epsilon, Tightening.Loosest);
        double size = mapped.Value.Values.Measure(0).Largest;
        Result<Integrand> chosen =
            Integrand.Choose(_engine, f, given, [.. _basis.Eigenvalues.Vector], _problem.Norm, size, aim, !Scalar.IsComplex<T>());
        if (chosen.Failure is not null)
            return chosen.Failure;
        Integrand integrand = chosen.Value;
        List<Panel> panels = [];
        if (Panel.Refine(integrand.Panels, panel => IsResolved(panel, Panel.Resolution(aim)), panels) is not null)
            return _problem.Log.Stop(Cause.Breakdown, "the resolvent is too large on the contour");

        Mat<Complex> sum = scratch.Zeros<Complex>(_shifted.Rows, _shifted.Rows);
        foreach (Node node in panels.SelectMany(panel => panel.Nodes()))
            AddResolvent(integrand.Weight(node) * f(node.Point), node.Point, sum);
        if (!double.IsFinite(Matrices<Complex>.LargestPart(sum)))
            return _problem.Log.Stop(Cause.Breakdown, "the resolvent is too large on the contour");
        Mat<T> x = _basis.Transformed(sum, scratch).Convert<Complex, T>(into);
        Mat<T> rows = _basis.Rows(FinerRows, _probes, scratch).Convert<Complex, T>(into);
        double floor = Math.ScaleB(AnalyticFunction<T>.Floor * integrand.Largest, exponent);
        return new DenseResult<T>(DynamicRange.Normalised(x, exponent), new(new(rows, exponent), _backward, floor));

        Mat<Complex> FinerRows(Mat<Complex> p, Workspace memory)
        {
            Mat<Complex> finer = memory.Zeros<Complex>(p.Rows, p.Columns);
            foreach (Node node in panels.SelectMany(panel => panel.Halves()).SelectMany(panel => panel.Nodes()))
            {
                using var solved = Workspace.Open();
                finer.AddScaled(integrand.Weight(node) * f(node.Point), ResolventRows(node.Point, p, solved));
            }
            return finer;
        }
    }

    private bool IsResolved(Panel panel, double resolution)
    {
        using var scratch = Workspace.Open();
        Mat<Complex>[] values = [.. panel.Nodes().Select(node => ResolventRows(node.Point, _probes, scratch))];
        double tail = Panel.Tail<Complex>(values) / values.Max(value => value.FrobeniusNorm());
        _problem.Log.RecordPartial(double.MinNumber(tail * tail, 1));
        return tail <= resolution;
    }

    /// <summary>(S − z)⁻ᵀ P.</summary>
    private Mat<Complex> ResolventRows(Complex z, Mat<Complex> p, Workspace into)
    {
        Mat<Complex> x = into.Copy<Complex>(p);
        Triangular<Complex>.SolveLeft(Shifted(z), Op.Transpose, lower: false, unit: false, x, default);
        return x;
    }

    /// <summary>F += weight (S − z)⁻¹.</summary>
    private void AddResolvent(Complex weight, Complex z, Mat<Complex> sum)
    {
        Mat<Complex> shifted = Shifted(z);
        for (int first = 0; first < sum.Rows; first += Width)
        {
            using var scratch = Workspace.Open();
            _engine.ThrowIfCancelled();
            int end = Math.Min(first + Width, sum.Rows);
            Mat<Complex> columns = scratch.Zeros<Complex>(end, end - first);
            Matrices<Complex>.FillDiagonal(columns.SliceRows(first, end - first), weight);
            Triangular<Complex>.SolveLeft(shifted.Slice(0, 0, end, end), Op.None, lower: false, unit: false, columns, default);
            sum.SliceColumns(first, end - first).AddScaled(Complex.One, columns);
        }
    }

    private Mat<Complex> Shifted(Complex z)
    {
        _engine.ThrowIfCancelled();
        for (int i = 0; i < _shifted.Rows; i++)
            _shifted[i, i] = _basis.Form[i, i] - z;
        return _shifted;
    }
}
