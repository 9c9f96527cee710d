using QTFast.Kernels.Sketching;

namespace QTFast.Equations.Control;

/// <summary>
/// The stabilising solution of a Riccati equation. Its symbol is found first. For any X with that symbol, the error solves a
/// Riccati equation whose constant term has low rank, and doubling solves that whether or not X is stabilising. A first pass
/// finds half of the digits and a second the rest, so both work on short matrices of low rank. The second starts so near the
/// solution that it squares the closed loop itself, and thereby shows that to be stable, isolated eigenvalues included.
/// </summary>
internal sealed class RiccatiSolver<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The loosest tolerance that is worked to. A larger error could hide that a mode is not stable.</summary>
    private const double Loosest = 1e-8;

    /// <summary>
    /// Rounding errors move a double eigenvalue on the boundary off it by their square root, and it then takes more steps than
    /// this. If the symbol is as slow itself, there are some spare steps beyond those that it needs.
    /// </summary>
    private const int MostSteps = 25, SpareSteps = 10;

    private const int MostPasses = 10;

    /// <summary>A pass in which G H stayed below this has changed no eigenvalue by much beside its gap.</summary>
    private const double Linear = 1.0 / 32;

    /// <summary>The most unstable modes that Q may be blind to.</summary>
    private const int MostHiddenModes = 256;

    private readonly Engine _engine;
    private readonly RiccatiForm<T> _form;
    private readonly Feedback<T> _feedback;
    private readonly IterationLog _log;
    private readonly Symbol<T> _symbol;
    private readonly double _tolerance, _aim;

    /// <summary>Samples of the eigenvalues of the closed loop's symbol.</summary>
    private readonly Complex[] _modes;

    /// <summary>The Cayley shift that suits those, or 1 in discrete time; and the horizon that they have.</summary>
    private readonly double _rate, _horizon;

    /// <exception cref="NoUniqueSolutionException">The symbols rule a stabilising solution out.</exception>
    public RiccatiSolver(Engine engine, RiccatiForm<T> form, double tolerance, IterationLog log, Workspace owner)
    {
        _engine = engine;
        _form = form;
        _log = log;
        _tolerance = tolerance;
        _aim = Math.Clamp(tolerance, Scalar.Epsilon, Loosest);
        _feedback = new(engine, form, owner);
        var pencil = new SymbolPencil<T>(engine, form);
        _modes = pencil.Survey(0).Value;
        _rate = form.IsDiscrete ? 1 : CayleyShift.For(_modes);
        _horizon = 1 / (form.IsDiscrete ? 1 - _modes.Max(Scalar.AbsSquared) : CayleyShift.Decay(_modes, _rate));
        _symbol = new RiccatiSymbol<T>(engine, form, pencil).Find(ErrorBudget.Riccati.Symbol * _aim, owner).Value;
    }

    /// <summary>
    /// X and its gain, measured. Doubling from T(x) misses an unstable isolated mode that neither T(x) nor Q sees, so the second
    /// route adds a definite corner. It also keeps all digits, so that its failure is the equation's.
    /// </summary>
    public Attempt<(Qt<T> X, Qt<T> Gain)> Solve(Workspace into) => Route.Cheapest<(Qt<T>, Qt<T>)>(
        _log,
        new(true, 1, () => Iterate(new(_symbol), isLastResort: false, into)),
        new(true, 2, () => Iterate(new(_symbol, DefiniteCorner(into)), isLastResort: true, into)));

    private Attempt<(Qt<T> X, Qt<T> Gain)> Iterate(Qt<T> x, bool isLastResort, Workspace into)
    {
        const double Tightening = 8;
        double final = isLastResort ? Scalar.Epsilon : ErrorBudget.Riccati.Pass * _aim, horizon = _horizon, expected = 1;
        double accuracy = isLastResort ? final : Math.Min(Math.Sqrt(final / horizon), Precision.Loosest / horizon);
        double start = Size(x);
        Attempt<(Qt<T>, Qt<T>)>? best = null;
        for (int pass = 1; pass <= MostPasses; pass++)
        {
            using var scratch = Workspace.Open();
            (Doubling<T>? doubling, Result<LowRank<T>> e) = Correction(x, new(accuracy, Size(x), expected, horizon), scratch);
            if (e.Failure is { } failure)
                return best?.Explained(_ => failure) ?? Blame(failure, x, doubling is { HasDiverged: true });
            x = Corrected(x, e.Value, accuracy, into);

            // An error δ can pass an eigenvalue on the boundary off as one that is √δ from it.
            final = Math.Max(Math.Min(final, Math.Pow(4, -doubling!.Steps)), Scalar.Epsilon);
            horizon = Math.Max(_horizon, Math.ScaleB(1, doubling.Steps - 4));
            double change = e.Value.Rank == 0 ? 0 : e.Value.NormBound / Size(x);
            expected = Math.Clamp(pass == 1 && !isLastResort ? accuracy * horizon : change, final, 1);
            if (accuracy <= final && doubling.Nonlinearity <= Linear)
            {
                Attempt<(Qt<T>, Qt<T>)> measured = Measure(x, accuracy, into);
                bool hasStalled = accuracy <= Scalar.Epsilon && best is not null && !(measured.Residual < best.Value.Residual / 2);
                best = best?.Residual <= measured.Residual ? best : measured;
                if (measured.Residual <= _tolerance / 2 || hasStalled || _log.IsExhausted || !measured.HasValue)
                    return best.Value;
                final = Math.Max(final / Tightening, Scalar.Epsilon);
            }
            accuracy = final;
        }
        return best ?? Blame(_log.Stop(Cause.Breakdown, "its passes do not settle on a stable closed loop"), x, diverged: false);

        // An iterate that is not known to be stabilising is never handed on, however small its residual.
        Failure Blame(Failure failure, in Qt<T> last, bool diverged)
        {
            const double Unbounded = 1e10;
            if (failure.Cause is Cause.IterationLimit or Cause.LimitExceeded)
                return failure;
            if (!isLastResort)
                return _log.Stop(Cause.Breakdown, "it found no stabilising solution");
            if (diverged || Size(last) > Unbounded * start)
                return RiccatiForm<T>.NoSolution("A has an unstable isolated eigenvalue whose mode B does not reach");
            return failure.Cause != Cause.Stagnation ? failure : RiccatiForm<T>.NoSolution(
                $"the closed loop must have an isolated eigenvalue on {_form.StabilityBoundary}, as when Q does not penalise "
                + "such a mode of A, or B does not reach it");
        }
    }

    /// <summary>One pass: the solution of the equation for the error of X, and the doubling that found it.</summary>
    private (Doubling<T>?, Result<LowRank<T>>) Correction(Qt<T> x, Precision precision, Workspace into)
    {
        // An error this large in X changes the closed loop by this many times its own size.
        const double Sensitivity = 16;
        double error = precision.Accuracy * Math.Min(_rate, 1);
        x = x with { Symbol = x.Symbol.Trimmed(precision.Accuracy * x.Symbol.Norm / 2) };
        Result<(Qt<T> Gain, Func<double, Qt<T>> Gramian)> feedback = _feedback.Of(x, precision.Accuracy, into);
        if (feedback.Failure is not null)
            return (null, feedback.Failure);
        Qt<T> k = feedback.Value.Gain, g = feedback.Value.Gramian(precision.OfGramian);
        Qt<T> f = _form.ClosedLoop(_engine, k, error, into), aH = _form.A.Adjoint(into);
        double normF = f.NormEstimate(_engine), normG = g.NormEstimate(_engine);
        precision = precision with { Size = double.MinNumber(precision.Size, Sensitivity * Math.Max(normF, _rate) / normG) };

        SumOfProducts<Qt<T>, T> sum = new SumOfProducts<Qt<T>, T>(_engine).Add(T.One, _form.Q).Add(-_form.CrossWeight, _form.S, k);
        sum = _form.IsDiscrete ? sum.Add(T.One, aH, x, f).Add(-T.One, x) : sum.Add(T.One, aH, x).Add(T.One, x, f);
        LowRank<T> defect = sum.Form(error * precision.Size, into, SumForm.CorrectionOnly).Correction;
        int mostSteps = Math.Max(MostSteps, Math.ILogB(_horizon) + SpareSteps);
        if (_form.IsDiscrete)
        {
            var discrete = new Doubling<T>(_engine, precision, _log);
            return (discrete, discrete.SolveDiscrete(f, g, defect, mostSteps, into));
        }

        // A large correction can make an isolated eigenvalue far faster than the symbol's.
        double fastest = Math.Max(normF, Math.Sqrt(normG * defect.NormBound));
        double shift = fastest > Sensitivity * f.Symbol.Norm ? CayleyShift.For([.. _modes, -fastest]) : _rate;
        var continuous = new Doubling<T>(_engine, precision, _log);
        return (continuous, continuous.SolveContinuous(f, g, defect, shift, mostSteps, into));
    }

    /// <summary>X + E, exactly Hermitian.</summary>
    private Qt<T> Corrected(in Qt<T> x, in LowRank<T> e, double accuracy, Workspace into)
    {
        using var scratch = Workspace.Open();
        Terms<T> sum = Terms<T>.In(scratch).Add(T.One, x.Correction).Add(T.One, e);
        LowRank<T> correction = x.Correction.Rank == 0 ? e : Compression<T>.Compress(_engine, sum, accuracy * Size(x), scratch);
        return new(_symbol, HermitianLowRank<T>.Of(_engine, correction, scratch).Diagonalised(_engine, into));
    }

    private Attempt<(Qt<T>, Qt<T>)> Measure(in Qt<T> x, double accuracy, Workspace into)
    {
        Result<(Qt<T> Gain, Func<double, Qt<T>> Gramian)> feedback = _feedback.Of(x, accuracy, into);
        if (feedback.Failure is not null)
            return feedback.Failure;
        Qt<T> k = feedback.Value.Gain;
        return _log.Judge((x, k), _form.Residual(_engine, x, k, _tolerance), _tolerance);
    }

    /// <summary>‖X‖, or about what Q makes it at the least.</summary>
    private double Size(in Qt<T> x) =>
        Math.Max(x.NormEstimate(_engine), _form.Q.NormEstimate(_engine) / (2 + 2 * _modes.Max(Complex.Abs)));

    /// <summary>A multiple of the identity on the rows where isolated modes live, or on a random subspace of them.</summary>
    private LowRank<T> DefiniteCorner(Workspace into)
    {
        const int SpareBlocks = 4;
        using var scratch = Workspace.Open();
        int rows = 2 * Math.Max(_form.A.RowReach, _form.A.ColumnReach) + SpareBlocks * _form.A.Block.Rows;
        rows = Math.Max(rows, Math.Max(_form.B.RowReach, _form.S.RowReach));
        Mat<T> random = scratch.Matrix<T>(rows, Math.Min(rows, MostHiddenModes));
        Weights<T>.Fill(random, seed: 8);
        Mat<T> u = Orthogonal<T>.Qr(_engine, random, into).Q;

        // The equation is scaled so that an X of size 1 changes the closed loop noticeably.
        return new(u, u.Conjugated(scratch).Scaled(Scalar.From<T>(CayleyShift.Offset * Math.Max(_symbol.Norm, 1)), into));
    }
}
