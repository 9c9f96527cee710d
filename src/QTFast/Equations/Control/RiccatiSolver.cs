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
    /// The most steps of doubling. Rounding moves a double eigenvalue on the stability boundary off it by √ε, and convergence
    /// then takes more than MostSteps. If the symbol itself needs as many, it is allowed SpareSteps beyond its own.
    /// </summary>
    private const int MostSteps = 25, SpareSteps = 10;

    /// <summary>Doubling takes about this many more steps after the slowest mode has begun to decay.</summary>
    private const int StepsPastHorizon = 4;

    private const int MostPasses = 10;

    /// <summary>The factor by which one part of the closed loop must exceed another to govern it.</summary>
    private const double Dominant = 16;

    /// <summary>
    /// If ‖G H‖ stays below this in a pass, no eigenvalue has moved by much relative to its distance from the boundary.
    /// </summary>
    private const double Linear = 1.0 / 32;

    /// <summary>The most unstable modes that may be unobservable through Q.</summary>
    private const int MostHiddenModes = 256;

    private readonly Engine _engine;
    private readonly RiccatiForm<T> _form;
    private readonly Feedback<T> _feedback;
    private readonly IterationLog _log;
    private readonly Symbol<T> _symbol;
    private readonly double _tolerance, _aim;

    /// <summary>Samples of the eigenvalues of the closed loop's symbol.</summary>
    private readonly Complex[] _modes;

    /// <summary>The Cayley shift for those eigenvalues (1 in discrete time), and their <see cref="Precision.Horizon"/>.</summary>
    private readonly double _rate, _horizon;

    private readonly Waves _waves;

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
        (_modes, _waves) = pencil.Survey(0).Value;
        _rate = form.IsDiscrete ? 1 : CayleyShift.For(_modes);
        _horizon = 1 / (form.IsDiscrete ? 1 - _modes.Max(Scalar.AbsSquared) : CayleyShift.Decay(_modes, _rate));
        _symbol = new RiccatiSymbol<T>(engine, form, pencil, ErrorBudget.Riccati.Symbol * _aim).Find(owner).Value;
    }

    /// <summary>
    /// X and its gain, measured. Doubling from a definite corner works to full precision, so if it fails the equation is at
    /// fault.
    /// </summary>
    public Attempt<(Qt<T> X, Qt<T> Gain)> Solve(Workspace into) =>
        Planner.Run(InfinitePlans.Riccati(_waves.Channels, _symbol.Degree * _symbol.Height, SeesEveryMode), _log, method =>
            method == Method.RiccatiDoubling ? Iterate(new(_symbol), isLastResort: false, into)
            : method == Method.DefiniteDoubling ? Iterate(new(_symbol, DefiniteCorner(into)), isLastResort: true, into)
            : method == Method.RiccatiProjection ? ByProjection(into)
            : method == Method.RiccatiSection ? BySections(new(_symbol), isLastResort: false, into)
            : BySections(new(_symbol, DefiniteCorner(into)), isLastResort: true, into));

    /// <summary>
    /// Whether x is invertible. If it is not, there are modes that Q does not see however far they reach. An unstable one of
    /// those leaves no trace in the residual, and shows only in a closed loop that is longer than it is.
    /// </summary>
    private bool SeesEveryMode
    {
        get
        {
            const double Singular = 1e-8;
            using var scratch = Workspace.Open();
            Span<double> values = _engine.SingularValues(_symbol.MatricesAt(SymbolPencil<T>.Point(1), scratch).Value, scratch);
            return values[^1] > Singular * values[0];
        }
    }

    private double FinalAccuracy => Math.Max(ErrorBudget.Riccati.Pass * _aim, Scalar.Epsilon);

    private Attempt<(Qt<T> X, Qt<T> Gain)> ByProjection(Workspace into)
    {
        using var scratch = Workspace.Open();
        Result<ErrorEquation<T>> equation = FinalEquationOf(new(_symbol), scratch);
        if (equation.Failure is not null)
            return equation.Failure;
        if (ProjectedRiccati<T>.Solve(_engine, equation.Value, _symbol, _form.Corner, scratch) is not { } e)
            return _log.Stop(Cause.Breakdown, "the projected equation has no stabilising solution");
        Attempt<(Qt<T>, Qt<T>)> measured = Measure(WithHermitian(e, into), FinalAccuracy, into);
        _log.Record(Math.Min(measured.Residual, 1));

        // An iterate that misses the tolerance is not known to be stabilising.
        return measured.Residual <= _tolerance / 2 ? measured : _log.Stop(
            Cause.Stagnation, "its basis does not hold the correction");
    }

    private Attempt<(Qt<T> X, Qt<T> Gain)> BySections(Qt<T> x, bool isLastResort, Workspace into)
    {
        using var scratch = Workspace.Open();
        Result<ErrorEquation<T>> equation = FinalEquationOf(x, scratch);
        if (equation.Failure is not null)
            return equation.Failure;
        var sections = new SectionRiccati<T>(_engine, equation.Value, _waves, _log);
        Result<Mat<T>> e = sections.Solve(mayHideModes: !SeesEveryMode, scratch);
        if (e.Failure is { } failure)
        {
            return failure.Cause == Cause.LimitExceeded ? _form.TooSlow(failure)
                : sections.HasDiverged is { } grows && (isLastResort || !grows) ? _form.IsolatedMode(grows)
                : failure;
        }

        Mat<T> corner = into.Copy<T>(e.Value);
        if (x.Correction.Rank > 0)
            OuterProducts<T>.Add(
                _engine, x.Correction.U, x.Correction.V, corner.Slice(0, 0, x.Correction.U.Rows, x.Correction.V.Rows));
        LowRank<T> correction = DenseCorner<T>.Of(_engine, corner, equation.Value.Precision.Budget, bottom: false, into);
        x = OuterProducts<T>.IsCopy(correction) ? new(_symbol, correction) : WithHermitian(correction, into);
        return Measure(x, FinalAccuracy, into);
    }

    private Attempt<(Qt<T> X, Qt<T> Gain)> Iterate(Qt<T> x, bool isLastResort, Workspace into)
    {
        const double Tightening = 8;
        double final = isLastResort ? Scalar.Epsilon : ErrorBudget.Riccati.Pass * _aim;
        double first = isLastResort ? final : Math.Min(Math.Sqrt(final / _horizon), Precision.Loosest / _horizon);
        Precision precision = new(first, Size(x), Expected: 1, _horizon);
        double startingSize = precision.Size;
        Attempt<(Qt<T>, Qt<T>)>? best = null;
        for (int count = 1; count <= MostPasses; count++)
        {
            Pass pass = Correct(x, precision, into);
            if (pass.Failure is { } failure)
                return best?.Explained(_ => failure) ?? Diagnose(failure, pass.HasDiverged);
            x = pass.X;

            // An error δ can move an eigenvalue on the stability boundary by √δ, and so make it look stable.
            final = Math.Max(Math.Min(final, Math.Pow(4, -pass.Steps)), Scalar.Epsilon);
            if (precision.Accuracy <= final && pass.ShowsStability)
            {
                Attempt<(Qt<T>, Qt<T>)> measured = Measure(x, precision.Accuracy, into);
                bool hasStalled = precision.Accuracy <= Scalar.Epsilon && measured.Residual >= best?.Residual / 2;
                best = best?.Residual <= measured.Residual ? best : measured;
                if (measured.Residual <= _tolerance / 2 || hasStalled || _log.IsExhausted || !measured.HasValue)
                    return best.Value;
                final = Math.Max(final / Tightening, Scalar.Epsilon);
            }

            // The error after the first pass is estimated from its tolerance. After a later pass, the last change bounds it.
            bool isSecond = count == 1 && !isLastResort;
            double horizon = Math.Max(_horizon, Math.ScaleB(1, pass.Steps - StepsPastHorizon));
            double expected = Math.Clamp(isSecond ? first * horizon : pass.Change, final, 1);
            precision = new(final, Size(x), expected, horizon) { IsLinear = isSecond && expected * horizon < Linear };
        }
        return best ?? Diagnose(_log.Stop(Cause.Breakdown, "its passes do not settle on a stable closed loop"), diverged: false);

        // An iterate that is not known to be stabilising is never handed on, however small its residual.
        Failure Diagnose(Failure failure, bool diverged)
        {
            const double Unbounded = 1e10;
            if (failure.Cause is Cause.IterationLimit or Cause.LimitExceeded)
                return failure;
            if (!isLastResort)
                return _log.Stop(Cause.Breakdown, "it found no stabilising solution");
            diverged |= Size(x) > Unbounded * startingSize;
            return diverged || failure.Cause == Cause.Stagnation ? _form.IsolatedMode(diverged) : failure;
        }
    }

    /// <summary>Solves the equation for the error of X by doubling, and adds the result.</summary>
    private Pass Correct(in Qt<T> x, Precision precision, Workspace into)
    {
        using var scratch = Workspace.Open();
        Result<ErrorEquation<T>> equation = EquationOf(x, precision, scratch);
        if (equation.Failure is not null)
            return new() { Failure = equation.Failure };
        (bool isDiscrete, Qt<T> f, Qt<T> g, LowRank<T> defect, precision, double shift, int mostSteps) = equation.Value;
        var doubling = new Doubling<T>(_engine, precision, mostSteps, _log);
        Result<LowRank<T>> e =
            isDiscrete ? doubling.SolveDiscrete(f, g, defect, scratch) : doubling.SolveContinuous(f, g, defect, shift, scratch);
        if (e.Failure is not null)
            return new() { Failure = e.Failure, HasDiverged = doubling.HasDiverged };

        Terms<T> terms = Terms<T>.In(scratch).Add(T.One, x.Correction).Add(T.One, e.Value);
        Qt<T> corrected = WithHermitian(
            x.Correction.Rank == 0 ? e.Value : Compression<T>.Compress(_engine, terms, precision.Budget, scratch), into);
        double change = e.Value.Rank == 0 ? 0 : double.MinNumber(e.Value.NormBound / Size(corrected), 1);
        return new(corrected, change, doubling.Steps, ShowsStability: doubling.Nonlinearity <= Linear);
    }

    /// <summary>The equation for the error of X.</summary>
    private Result<ErrorEquation<T>> EquationOf(in Qt<T> x, Precision precision, Workspace into)
    {
        Qt<T> near = x with { Symbol = x.Symbol.Trimmed(precision.Accuracy * x.Symbol.Norm / 2) };
        Result<(Qt<T>, Qt<T>)> feedback = _feedback.Of(near, precision.Accuracy, precision.OfGramian, into);
        if (feedback.Failure is not null)
            return feedback.Failure;
        (Qt<T> k, Qt<T> g) = feedback.Value;
        double pace = Math.Min(_rate, 1);
        Qt<T> f = _form.ClosedLoop(_engine, k, precision.Accuracy * pace, into);

        // However large X is, G times its error must be small relative to the closed loop.
        double normF = f.NormEstimate(_engine), normG = g.NormEstimate(_engine);
        precision = precision with { Size = Math.Min(precision.Size, Dominant * Math.Max(normF, _rate) / normG) };
        LowRank<T> defect = _form.Defect(_engine, near, k, f, pace * precision.Budget, into);

        // A large correction can make an isolated eigenvalue far faster than those of the symbol.
        double fastest = Math.Max(normF, Math.Sqrt(normG * defect.NormBound));
        double shift = !_form.IsDiscrete && fastest > Dominant * f.Symbol.Norm ? CayleyShift.For([.. _modes, -fastest]) : _rate;
        return new ErrorEquation<T>(
            _form.IsDiscrete, f, g, defect, precision, shift, Math.Max(MostSteps, Math.ILogB(_horizon) + SpareSteps));
    }

    /// <summary>The same to all digits, for a start. A start that has no gain says nothing about the solution.</summary>
    private Result<ErrorEquation<T>> FinalEquationOf(in Qt<T> x, Workspace into)
    {
        Result<ErrorEquation<T>> equation = EquationOf(x, new(FinalAccuracy, Size(x), Expected: 1, _horizon), into);
        return equation.Failure is { } failure ? failure with { IsConclusive = false } : equation;
    }

    /// <summary>The X with this correction, of which even the rounded entries are Hermitian.</summary>
    private Qt<T> WithHermitian(in LowRank<T> correction, Workspace into)
    {
        using var scratch = Workspace.Open();
        return new(
            _symbol, HermitianLowRank<T>.Of(_engine, correction, scratch).Diagonalised(_engine, into).Factors(_engine, into));
    }

    private Attempt<(Qt<T>, Qt<T>)> Measure(in Qt<T> x, double accuracy, Workspace into)
    {
        Result<(Qt<T> Gain, Qt<T>)> feedback = _feedback.Of(x, accuracy, accuracyOfG: null, into);
        if (feedback.Failure is not null)
            return feedback.Failure;
        Qt<T> k = feedback.Value.Gain;
        return _log.Judge((x, k), _form.Residual(_engine, x, k, _tolerance), _tolerance);
    }

    /// <summary>‖X‖, or an estimate from Q of its least size if that is larger.</summary>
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

    /// <summary>The outcome of a pass: the new iterate and its relative change, or the reason why there is none.</summary>
    private readonly record struct Pass(Qt<T> X, double Change, int Steps, bool ShowsStability)
    {
        public Failure? Failure { get; init; }

        public bool HasDiverged { get; init; }
    }
}
