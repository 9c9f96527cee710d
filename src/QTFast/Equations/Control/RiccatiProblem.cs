using QTFast.Kernels.Sketching;

namespace QTFast.Equations.Control;

/// <summary>
/// A Riccati equation whose symbol has been solved for, with what every method needs to find the correction. For any X with that
/// symbol, the error solves a Riccati equation whose constant term has low rank. It lasts as long as its owner.
/// </summary>
internal sealed class RiccatiProblem<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The loosest tolerance that is worked to. A larger error could hide that a mode is not stable.</summary>
    private const double Loosest = 1e-8;

    /// <summary>
    /// The most steps of doubling. Rounding moves a double eigenvalue on the stability boundary off it by √ε, and convergence
    /// then takes more than MostSteps. If the symbol itself needs as many, it is allowed SpareSteps beyond its own.
    /// </summary>
    private const int MostSteps = 25, SpareSteps = 10;

    /// <summary>The factor by which one part of the closed loop must exceed another to govern it.</summary>
    private const double Dominant = 16;

    /// <summary>The most unstable modes that may be unobservable through Q.</summary>
    private const int MostHiddenModes = 256;

    private readonly Engine _engine;
    private readonly Feedback<T> _feedback;
    private readonly IterationLog _log;

    /// <summary>Samples of the eigenvalues of the closed loop's symbol.</summary>
    private readonly Complex[] _modes;

    /// <summary>The Cayley shift for those eigenvalues; 1 in discrete time.</summary>
    private readonly double _rate;

    /// <exception cref="NoUniqueSolutionException">The symbols rule a stabilising solution out.</exception>
    public RiccatiProblem(Engine engine, RiccatiForm<T> form, double tolerance, IterationLog log, Workspace owner)
    {
        _engine = engine;
        _log = log;
        Form = form;
        Tolerance = tolerance;
        double aim = Math.Clamp(tolerance, Scalar.Epsilon, Loosest);
        Accuracy = ErrorBudget.Riccati.Pass * aim;
        _feedback = new(engine, form, owner);
        var pencil = new SymbolPencil<T>(engine, form);
        (_modes, Waves) = pencil.Survey(0).Value;
        _rate = form.IsDiscrete ? 1 : CayleyShift.For(_modes);
        Horizon = 1 / (form.IsDiscrete ? 1 - _modes.Max(Scalar.AbsSquared) : CayleyShift.Decay(_modes, _rate));
        Symbol = new RiccatiSymbol<T>(engine, form, pencil, ErrorBudget.Riccati.Symbol * aim).Find(owner).Value;
    }

    public RiccatiForm<T> Form { get; }

    public double Tolerance { get; }

    /// <summary>The relative error that each part of the last correction may have.</summary>
    public double Accuracy { get; }

    /// <summary>The symbol x of the solution.</summary>
    public Symbol<T> Symbol { get; }

    public Waves Waves { get; }

    /// <summary>The <see cref="Precision.Horizon"/> of the closed loop's symbol.</summary>
    public double Horizon { get; }

    /// <summary>
    /// Whether x is invertible. If it is not, there are modes that Q does not see however far they reach. An unstable one of
    /// those leaves no trace in the residual, and shows only in a closed loop that is longer than it is.
    /// </summary>
    public bool SeesEveryMode
    {
        get
        {
            const double Singular = 1e-8;
            using var scratch = Workspace.Open();
            Span<double> values = _engine.SingularValues(Symbol.MatricesAt(SymbolPencil<T>.Point(1), scratch).Value, scratch);
            return values[^1] > Singular * values[0];
        }
    }

    /// <summary>The equation for the error of X.</summary>
    public Result<ErrorEquation<T>> EquationOf(in Qt<T> x, Precision precision, Workspace into)
    {
        Qt<T> near = x with { Symbol = x.Symbol.Trimmed(precision.Accuracy * x.Symbol.Norm / 2) };
        Result<(Qt<T>, Qt<T>)> feedback = _feedback.Of(near, precision.Accuracy, precision.OfGramian, into);
        if (feedback.Failure is not null)
            return feedback.Failure;
        (Qt<T> k, Qt<T> g) = feedback.Value;
        double pace = Math.Min(_rate, 1);
        Qt<T> f = Form.ClosedLoop(_engine, k, precision.Accuracy * pace, into);

        // However large X is, G times its error must be small relative to the closed loop.
        double normF = f.NormEstimate(_engine), normG = g.NormEstimate(_engine);
        precision = precision with { Size = Math.Min(precision.Size, Dominant * Math.Max(normF, _rate) / normG) };
        LowRank<T> defect = Form.Defect(_engine, near, k, f, pace * precision.Budget, into);

        // A large correction can make an isolated eigenvalue far faster than those of the symbol.
        double fastest = Math.Max(normF, Math.Sqrt(normG * defect.NormBound));
        double shift = !Form.IsDiscrete && fastest > Dominant * f.Symbol.Norm ? CayleyShift.For([.. _modes, -fastest]) : _rate;
        return new ErrorEquation<T>(
            Form.IsDiscrete, f, g, defect, precision, shift, Math.Max(MostSteps, Math.ILogB(Horizon) + SpareSteps));
    }

    /// <summary>The X with this correction, of which even the rounded entries are Hermitian.</summary>
    public Qt<T> WithHermitian(in LowRank<T> correction, Workspace into)
    {
        using var scratch = Workspace.Open();
        return new(
            Symbol, HermitianLowRank<T>.Of(_engine, correction, scratch).Diagonalised(_engine, into).Factors(_engine, into));
    }

    /// <summary>X and its gain to this accuracy, held against the tolerance.</summary>
    public Attempt<(Qt<T>, Qt<T>)> Measure(in Qt<T> x, double accuracy, Workspace into)
    {
        Result<(Qt<T> Gain, Qt<T>)> feedback = _feedback.Of(x, accuracy, accuracyOfG: null, into);
        if (feedback.Failure is not null)
            return feedback.Failure;
        Qt<T> k = feedback.Value.Gain;
        return _log.Judge((x, k), Form.Residual(_engine, x, k, Tolerance), Tolerance);
    }

    /// <summary>‖X‖, or an estimate from Q of its least size if that is larger.</summary>
    public double Size(in Qt<T> x) =>
        Math.Max(x.NormEstimate(_engine), Form.Q.NormEstimate(_engine) / (2 + 2 * _modes.Max(Complex.Abs)));

    /// <summary>A multiple of the identity on the rows where isolated modes live, or on a random subspace of them.</summary>
    public LowRank<T> DefiniteCorner(Workspace into)
    {
        const int SpareBlocks = 4;
        using var scratch = Workspace.Open();
        int rows = 2 * Math.Max(Form.A.RowReach, Form.A.ColumnReach) + SpareBlocks * Form.A.Block.Rows;
        rows = Math.Max(rows, Math.Max(Form.B.RowReach, Form.S.RowReach));
        Mat<T> random = scratch.Matrix<T>(rows, Math.Min(rows, MostHiddenModes));
        Weights<T>.Fill(random, seed: 8);
        Mat<T> u = Orthogonal<T>.Qr(_engine, random, into).Q;

        // The equation is scaled so that an X of size 1 changes the closed loop noticeably.
        return new(u, u.Conjugated(scratch).Scaled(Scalar.From<T>(CayleyShift.Offset * Math.Max(Symbol.Norm, 1)), into));
    }
}
