namespace QTFast.Equations.Control;

/// <summary>The stabilising solution of a Riccati equation: it runs the plan of methods for the correction.</summary>
internal sealed class RiccatiSolver<T>(Engine engine, RiccatiProblem<T> problem, IterationLog log)
    where T : unmanaged, INumberBase<T>
{
    private readonly double _accuracy = Math.Max(problem.Accuracy, Scalar.Epsilon);

    /// <summary>X and its gain, measured.</summary>
    public Attempt<(Qt<T> X, Qt<T> Gain)> Solve(Workspace into)
    {
        Symbol<T> symbol = problem.Symbol;
        Plan plan = InfinitePlans.Riccati(problem.Waves.Channels, symbol.Degree * symbol.Height, problem.SeesEveryMode);
        return Planner.Run(plan, log, method =>
        {
            bool isDefinite = method == Method.DefiniteDoubling || method == Method.DefiniteSection;
            Qt<T> start = new(symbol, isDefinite ? problem.DefiniteCorner(into) : default);
            if (method == Method.RiccatiDoubling || method == Method.DefiniteDoubling)
                return new DoublingPasses<T>(engine, problem, log).Solve(start, isLastResort: isDefinite, into);

            // A start that has no gain says nothing about the solution.
            using var scratch = Workspace.Open();
            Precision precision = new(_accuracy, problem.Size(start), Expected: 1, problem.Horizon);
            Result<ErrorEquation<T>> equation = problem.EquationOf(start, precision, scratch);
            return equation.Failure is { } failure ? failure with { IsConclusive = false }
                : method == Method.RiccatiProjection ? ByProjection(equation.Value, into)
                : BySections(equation.Value, start.Correction, into);
        });
    }

    private Attempt<(Qt<T> X, Qt<T> Gain)> ByProjection(ErrorEquation<T> equation, Workspace into)
    {
        using var scratch = Workspace.Open();
        if (ProjectedRiccati<T>.Solve(engine, equation, problem.Symbol, problem.Form.Corner, scratch) is not { } e)
            return log.Stop(Cause.Breakdown, "the projected equation has no stabilising solution");
        Attempt<(Qt<T>, Qt<T>)> measured = problem.Measure(problem.WithHermitian(e, into), _accuracy, into);
        log.Record(Math.Min(measured.Residual, 1));

        // An iterate that misses the tolerance is not known to be stabilising.
        return measured.Residual <= problem.Tolerance / 2
            ? measured
            : log.Stop(Cause.Stagnation, "its basis does not hold the correction");
    }

    private Attempt<(Qt<T> X, Qt<T> Gain)> BySections(ErrorEquation<T> equation, in LowRank<T> start, Workspace into)
    {
        using var scratch = Workspace.Open();
        var sections = new SectionRiccati<T>(engine, equation, problem.Waves, log);
        Result<Mat<T>> e = sections.Solve(mayHideModes: !problem.SeesEveryMode, scratch);
        if (e.Failure is { } failure)
        {
            // A mode that grows may only be hidden from Q, unless the start was definite.
            return failure.Cause == Cause.LimitExceeded ? problem.Form.TooSlow(failure)
                : sections.HasDiverged is { } grows && (start.Rank > 0 || !grows) ? problem.Form.IsolatedMode(grows)
                : failure;
        }

        int order = Math.Max(e.Value.Rows, start.Support);
        Mat<T> corner = scratch.Zeros<T>(order, order);
        new Qt<T>(default, start).CopySection(engine, 0, 0, corner);
        corner.AddScaled(T.One, e.Value);
        LowRank<T> correction =
            DenseCorner<T>.Of(engine, corner.HermitianPart(into), equation.Precision.Budget, bottom: false, into);
        Qt<T> x = OuterProducts<T>.IsCopy(correction) ? new(problem.Symbol, correction) : problem.WithHermitian(correction, into);
        return problem.Measure(x, _accuracy, into);
    }
}
