namespace QTFast.Equations.Control;

/// <summary>
/// Corrects an X with the right symbol by <see cref="Doubling{T}"/>, which works whether or not X is stabilising. A first pass
/// finds half of the digits and a second the rest, so both work on short matrices of low rank. The second starts so near the
/// solution that it squares the closed loop itself, and thereby shows that to be stable, isolated eigenvalues included.
/// </summary>
internal sealed class DoublingPasses<T>(Engine engine, RiccatiProblem<T> problem, IterationLog log)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>Doubling takes about this many more steps after the slowest mode has begun to decay.</summary>
    private const int StepsPastHorizon = 4;

    private const int MostPasses = 10;

    /// <summary>
    /// If ‖G H‖ stays below this in a pass, no eigenvalue has moved by much relative to its distance from the boundary.
    /// </summary>
    private const double Linear = 1.0 / 32;

    /// <summary>
    /// X and its gain, measured. The last resort works to full precision, so if it fails the equation is at fault.
    /// </summary>
    public Attempt<(Qt<T> X, Qt<T> Gain)> Solve(Qt<T> x, bool isLastResort, Workspace into)
    {
        const double Tightening = 8;
        double final = isLastResort ? Scalar.Epsilon : problem.Accuracy;
        double first = isLastResort ? final : Math.Min(Math.Sqrt(final / problem.Horizon), Precision.Loosest / problem.Horizon);
        Precision precision = new(first, problem.Size(x), Expected: 1, problem.Horizon);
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
                Attempt<(Qt<T>, Qt<T>)> measured = problem.Measure(x, precision.Accuracy, into);
                bool hasStalled = precision.Accuracy <= Scalar.Epsilon && measured.Residual >= best?.Residual / 2;
                best = best?.Residual <= measured.Residual ? best : measured;
                if (measured.Residual <= problem.Tolerance / 2 || hasStalled || log.IsExhausted || !measured.HasValue)
                    return best.Value;
                final = Math.Max(final / Tightening, Scalar.Epsilon);
            }

            // The error after the first pass is estimated from its tolerance. After a later pass, the last change bounds it.
            bool isSecond = count == 1 && !isLastResort;
            double horizon = Math.Max(problem.Horizon, Math.ScaleB(1, pass.Steps - StepsPastHorizon));
            double expected = Math.Clamp(isSecond ? first * horizon : pass.Change, final, 1);
            precision = new(final, problem.Size(x), expected, horizon) { IsLinear = isSecond && expected * horizon < Linear };
        }
        return best ?? Diagnose(log.Stop(Cause.Breakdown, "its passes do not settle on a stable closed loop"), diverged: false);

        // An iterate that is not known to be stabilising is never handed on, however small its residual.
        Failure Diagnose(Failure failure, bool diverged)
        {
            const double Unbounded = 1e10;
            if (failure.Cause is Cause.IterationLimit or Cause.LimitExceeded)
                return failure;
            if (!isLastResort)
                return log.Stop(Cause.Breakdown, "it found no stabilising solution");
            diverged |= problem.Size(x) > Unbounded * startingSize;
            return diverged || failure.Cause == Cause.Stagnation ? problem.Form.IsolatedMode(diverged) : failure;
        }
    }

    /// <summary>Solves the equation for the error of X by doubling, and adds the result.</summary>
    private Pass Correct(in Qt<T> x, Precision precision, Workspace into)
    {
        using var scratch = Workspace.Open();
        Result<ErrorEquation<T>> equation = problem.EquationOf(x, precision, scratch);
        if (equation.Failure is not null)
            return new() { Failure = equation.Failure };
        (bool isDiscrete, Qt<T> f, Qt<T> g, LowRank<T> defect, precision, double shift, int mostSteps) = equation.Value;
        var doubling = new Doubling<T>(engine, precision, mostSteps, log);
        Result<LowRank<T>> e =
            isDiscrete ? doubling.SolveDiscrete(f, g, defect, scratch) : doubling.SolveContinuous(f, g, defect, shift, scratch);
        if (e.Failure is not null)
            return new() { Failure = e.Failure, HasDiverged = doubling.HasDiverged };

        Terms<T> terms = Terms<T>.In(scratch).Add(T.One, x.Correction).Add(T.One, e.Value);
        Qt<T> corrected = problem.WithHermitian(
            x.Correction.Rank == 0 ? e.Value : Compression<T>.Compress(engine, terms, precision.Budget, scratch), into);
        double change = e.Value.Rank == 0 ? 0 : double.MinNumber(e.Value.NormBound / problem.Size(corrected), 1);
        return new(corrected, change, doubling.Steps, ShowsStability: doubling.Nonlinearity <= Linear);
    }

    /// <summary>The outcome of a pass: the new iterate and its relative change, or the reason why there is none.</summary>
    private readonly record struct Pass(Qt<T> X, double Change, int Steps, bool ShowsStability)
    {
        public Failure? Failure { get; init; }

        public bool HasDiverged { get; init; }
    }
}
