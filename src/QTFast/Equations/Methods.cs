using QTFast.Equations.Geometry;
using QTFast.Equations.Shifts;
using QTFast.Factors;

namespace QTFast.Equations;

/// <summary>
/// Runs the methods on a pencil. <c>auto</c> starts with ADI, which is the fastest when the spectra are known. If that is slower
/// than planned it learns the isolated eigenvalues and plans again, and if it stalls Galerkin takes over. A real equation that
/// needs complex shifts is passed to its complex twin.
/// </summary>
internal sealed class Methods<T> where T : unmanaged, INumberBase<T>
{
    private const int MostLessons = 12, MostColumnsOnTrial = 256;

    private readonly LinearForm<T> _form;
    private readonly Pencil<T> _pencil;
    private readonly Workspace _owner;
    private readonly Lock _lock = new();
    private Methods<Complex>? _twin;

    /// <param name="engine">The engine.</param>
    /// <param name="form">The equation's operator.</param>
    /// <param name="sets">What is known of its spectra.</param>
    /// <param name="balanced">Whether a Stein equation should get the paper's Cayley transform wherever that exists.</param>
    /// <param name="owner">What the factorisations last as long as.</param>
    public Methods(Engine engine, LinearForm<T> form, SpectralSets sets, bool balanced, Workspace owner) : this(engine, form, owner)
    {
        if (form.Coupling.IsStein)
            _pencil.Transform(CayleyPoint(engine, sets, balanced));
    }

    private Methods(Engine engine, LinearForm<T> form, Workspace owner) =>
        (_form, _pencil, _owner) = (form, new(engine, form, owner), owner);

    public Effort EffortFor(in LowRank<T> c, double reduction)
    {
        int rows = Math.Max(c.Support, 16);
        double factoring = _pencil.Left.FactorCost(rows) + _pencil.Right.FactorCost(rows);
        return new(Math.Clamp(reduction, 1e-18, 0.1), factoring / _pencil.StepCost(rows, (c.Rank + 1) * 2 / 3));
    }

    public Attempt<T> Solve(Request request, ref SpectralSets sets, in LowRank<T> c, Workspace into)
    {
        (Engine engine, (SolverMethod method, Poles poles, _), Effort effort, Target target, IterationLog log, _) = request;
        if (method == SolverMethod.FixedPoint)
            return FixedPoint<T>.Solve(engine, _pencil, sets, c, target, log, into);
        if (!_pencil.IsRepresentable || (!Scalar.IsComplex<T>() && !poles.IsReal))
            return InComplex(request, ref sets, c, into);

        using var scratch = Workspace.Open();
        bool byAdi = method == SolverMethod.Adi || (method == SolverMethod.Auto && poles.IsAdaptive);
        log.Method = byAdi ? "adi" : "galerkin";
        if (c.Rank == 0)
            return new(default, 0, Converged: true);
        LowRank<T> transformed = _pencil.RightHandSide(engine, c, scratch);
        Attempt<T> best = new(default, double.PositiveInfinity, Converged: false);
        for (int lessons = 0; ; lessons++)
        {
            Condenser image = _pencil.Image(sets);
            ShiftPlan plan = byAdi && !poles.IsAdaptive
                ? Given(poles, image)
                : ShiftPlan.For(image, effort, real: !Scalar.IsComplex<T>());
            if (!Scalar.IsComplex<T>() && !plan.IsReal && poles.IsAdaptive)
                return InComplex(request, ref sets, c, into);
            SpectralSets? known = sets, learnt = null;
            if (byAdi)
            {
                bool learns = poles.IsAdaptive && lessons < MostLessons;
                best = new Adi<T>(engine, _pencil, image, target, log)
                {
                    GrowthLimit = poles.IsAdaptive ? 1e5 / sets.Gap : double.MaxValue,
                    Patience = method == SolverMethod.Auto ? 0.1 : 0.9,
                    KeepsSolution = request.KeepsSolution,
                    Learn = learns ? residual => (learnt = Search(engine, known, residual, plan)) is not null : null,
                }.Solve(transformed, plan, into);
            }
            sets = learnt ?? sets;
            if (learnt is null)
                return method == SolverMethod.Adi ? best : ByGalerkin(request, image, transformed, best, into);
        }
    }

    /// <summary>
    /// Goes on from a failed attempt, first with the caller's poles and then, if the choice is free, with adaptive ones.
    /// </summary>
    private Attempt<T> ByGalerkin(Request request, Condenser image, in LowRank<T> c, Attempt<T> best, Workspace into)
    {
        Poles poles = request.Strategy.Poles;
        while (!best.Converged && (!request.IterationLog.IsExhausted || double.IsInfinity(best.Residual)))
        {
            (Complex[] left, Complex[] right) = poles.Scaled(_form.Exponents.Poles);
            bool isLast = poles.IsAdaptive || request.Strategy.Method != SolverMethod.Auto;
            using var galerkin = new Galerkin<T>(request.Engine, _pencil, request.Target, request.IterationLog)
            {
                MostColumns = isLast ? int.MaxValue : MostColumnsOnTrial,
                IsRefined = request.KeepsSolution,
            };
            Attempt<T> attempt = galerkin.Solve(c, new(Candidates(image.F), left), new(Candidates(image.E), right), into);
            best = attempt.Residual <= best.Residual ? attempt : best;
            if (isLast)
                break;
            poles = Poles.Adaptive;
        }
        return best;

        static Complex[] Candidates(Complex[] points) =>
            Scalar.IsComplex<T>() ? points : Array.ConvertAll(points, z => (Complex)z.Real);
    }

    private ShiftPlan Given(Poles poles, Condenser image)
    {
        (Complex[] betas, Complex[] alphas) = poles.Scaled(_form.Exponents.Poles);
        Shift[] cycle = [.. alphas.Zip(betas, (alpha, beta) => new Shift(alpha, beta))];
        return new(cycle, image.Contraction(cycle));
    }

    private SpectralSets? Search(Engine engine, SpectralSets sets, in LowRank<T> residual, ShiftPlan plan)
    {
        if (_form.A.Correction.Rank + _form.B.Correction.Rank == 0)
            return null;
        using var scratch = Workspace.Open();
        Methods<Complex> twin = Twin(engine);
        var outliers = new Outliers(engine, twin._form, twin._pencil);
        return outliers.Search(sets, residual.Convert<Complex>(scratch), plan, conjugatePairs: !Scalar.IsComplex<T>());
    }

    private Attempt<T> InComplex(Request request, ref SpectralSets sets, in LowRank<T> c, Workspace into)
    {
        using var scratch = Workspace.Open();
        Attempt<Complex> attempt = Twin(request.Engine).Solve(request, ref sets, c.Convert<Complex>(scratch), scratch);
        Terms<double> terms = attempt.Solution.RealPart(scratch);
        LowRank<double> real = Compression<double>.Compress(request.Engine, terms, request.Target.Solution / 8, scratch);
        return new(real.Convert<T>(into), attempt.Residual, attempt.Converged);
    }

    private Methods<Complex> Twin(Engine engine)
    {
        lock (_lock)
        {
            if (_twin is not null || this is Methods<Complex>)
                return _twin ?? (Methods<Complex>)(object)this;
            var twin = new Methods<Complex>(engine, _form.ToComplex(_owner), _owner);
            if (_form.Coupling.IsStein)
                twin._pencil.Transform(_pencil.Point);
            return _twin = twin;
        }
    }

    /// <summary>
    /// The first point that no isolated eigenvalue is close to; failing that, the one that is furthest from them.
    /// </summary>
    private Complex CayleyPoint(Engine engine, SpectralSets sets, bool balanced)
    {
        const int Tries = 12;
        (Complex best, double least) = (0, double.PositiveInfinity);
        bool real = !Scalar.IsComplex<T>();
        foreach (Complex p in Cayley.Points(_form.Coupling, sets, _form.NormA, _form.NormB, real, balanced).Take(Tries))
        {
            double growth = real && p.Imaginary != 0
                ? Growth(new Pencil<Complex>(engine, _form.ToComplex(_owner), _owner), p)
                : Growth(_pencil, p);
            if (growth < (balanced ? 1e4 : 100))
                return p;
            if (growth < least)
                (best, least) = (p, growth);
        }
        return double.IsFinite(least)
            ? best
            : throw new NotConvergedException("No point outside the spectra of M and −N⁻¹ was found for the Cayley transform.");

        double Growth<TField>(Pencil<TField> pencil, Complex p) where TField : unmanaged, INumberBase<TField>
        {
            (Mobius left, Mobius right) = Cayley.Maps(_form.Coupling, p);
            return Math.Max(pencil.Left.Growth(engine, left, Scalar.Epsilon), pencil.Right.Growth(engine, right, Scalar.Epsilon));
        }
    }
}
