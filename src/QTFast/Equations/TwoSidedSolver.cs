using QTFast.Equations.Geometry;
using QTFast.Equations.Shifts;
using QTFast.Factors;
using QTFast.Kernels.Sketching;

namespace QTFast.Equations;

/// <summary>
/// The correction of a Sylvester or Stein equation, and the proof that it is unique. The symbols' curves are checked directly. If
/// the corrections are too small to close the gap between them, that is all. Otherwise the equation is first solved for a random
/// right-hand side: that residual cannot fall if the spectra share a point, and while it stalls it shows the eigenvalues to
/// blame.
/// </summary>
internal sealed class TwoSidedSolver<T> : ICorrectionSolver<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>A random vector's share along an eigenvector is far above this.</summary>
    private const double ProbeReduction = 1e-9;

    private readonly LinearForm<T> _form;
    private readonly Strategy _strategy;
    private readonly Methods<T> _methods;
    private readonly Effort? _standingEffort;
    private SpectralSets _sets;
    private bool _isUnique;

    /// <summary>
    /// On the heap, everything is proved here, the shifts are the same for every solve, and any thread may call.
    /// </summary>
    /// <exception cref="NoUniqueSolutionException">The spectra overlap.</exception>
    public TwoSidedSolver(Engine engine, LinearForm<T> form, Strategy strategy, Workspace owner)
    {
        using var scratch = Workspace.Open();
        (_form, _strategy) = (form, strategy);
        Curve left = Curve.Of(engine, form.A.Symbol, scratch), right = Curve.Of(engine, form.B.Symbol, scratch);
        var curves = new Separation(form.Coupling, left, right, form.Norm);
        if (curves.Touches)
            throw Overlap.Curves(form, curves.S);
        if (curves.LeftWinds || curves.RightWinds)
            throw Overlap.Winding(form, curves.LeftWinds);
        _sets = new SpectralSets(curves.Left, curves.Right, curves.S, curves.T, curves.Gap / form.Norm)
            .Sharpened(form.Coupling, form.Norm);
        _isUnique = !strategy.ProvesUniqueness || (curves.IsProved && CorrectionsAreSmall(engine));
        bool balanced = !strategy.Poles.IsAdaptive || strategy.Method == SolverMethod.Galerkin;
        _methods = new(engine, form, _sets, balanced, owner);
        if (owner != Workspace.Heap)
            return;
        _standingEffort = new(engine.Context.Tolerance / 8, FactorCost: 0.1);
        ProveUnique(engine, _standingEffort.Value);
    }

    public LowRank<T> Solve(Engine engine, in LowRank<T> c, Target target, IterationLog log, Workspace into)
    {
        double reduction = c.NormBound is > 0 and var size ? target.Residual / 8 / size : ProbeReduction;
        Effort effort = _standingEffort ?? _methods.EffortFor(c, reduction);
        ProveUnique(engine, effort);
        SpectralSets sets = _sets;
        return _methods.Solve(new(engine, _strategy, effort, target, log), ref sets, c, into).Solution;
    }

    /// <summary>Whether the fields of values, which the corrections widen by their norms, are still well apart.</summary>
    private bool CorrectionsAreSmall(Engine engine)
    {
        const double ShareOfGap = 0.75;
        if (_form.A.Correction.Rank + _form.B.Correction.Rank == 0)
            return true;
        Coupling f = _form.Coupling;
        double a = Orthogonal<T>.Norm(engine, _form.A.Correction), b = Orthogonal<T>.Norm(engine, _form.B.Correction);
        if (f.IsStein)
        {
            (double m, double n) = (SpectralSets.Radius(_sets.Left), SpectralSets.Radius(_sets.Right));
            return f.Product * (a * n + m * b + a * b) < ShareOfGap * (f.Constant - f.Product * m * n);
        }
        Complex across = Complex.Conjugate(f.At(_sets.S, _sets.T));
        across /= across.Magnitude;
        return f.Left * a + f.Right * b < ShareOfGap * (f.Left * Least(_sets.Left) + f.Right * Least(_sets.Right));

        double Least(Complex[] points)
        {
            double least = double.PositiveInfinity;
            foreach (Complex z in points)
                least = Math.Min(least, (z * across).Real);
            return least;
        }
    }

    private void ProveUnique(Engine engine, Effort effort)
    {
        if (_isUnique)
            return;
        using var scratch = Workspace.Open();
        // Left eigenvectors of A live near the columns of its correction, and right ones of B near the rows of its own.
        LowRank<T> probe = new(
            scratch.Matrix<T>(_form.A.Correction.Support + Math.Min(_form.A.Symbol.Degree, 64) + 4, 1),
            scratch.Matrix<T>(_form.B.Correction.Support + Math.Min(_form.B.Symbol.Degree, 64) + 4, 1));
        Weights<T>.Fill(probe.U, seed: 1);
        Weights<T>.Fill(probe.V, seed: 2);
        var target = new Target(ProbeReduction, _form.Norm, probe.NormBound, eases: false);
        var log = new IterationLog(Math.Max(engine.Limits.MaxIterations, 2000));
        // The shifts of the real solve are used, so that it finds them factored, unless they aim too low.
        effort = effort with { Reduction = Math.Min(effort.Reduction, 1e-4) };
        var request = new Request(engine, Strategy.Inner, effort, target, log, KeepsSolution: false);
        Attempt<T> attempt = _methods.Solve(request, ref _sets, probe, scratch);
        if (attempt.Solution.NormBound * _form.Norm * 256 * Scalar.Epsilon > probe.NormBound)
            throw Overlap.Unlocated(_form);
        if (!attempt.Converged)
        {
            throw new NotConvergedException(
                "The equation is singular or too ill-conditioned to tell: for a generic right-hand side, no method "
                + Text.Of($"converged beyond a relative residual of {attempt.Residual / target.Scale:0.0e0}."));
        }
        _isUnique = true;
    }
}
