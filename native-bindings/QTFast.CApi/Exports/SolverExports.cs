namespace QTFast.CApi.Exports;

/// <summary>Prepared solvers.</summary>
internal static unsafe class SolverExports
{
    [UnmanagedCallersOnly(EntryPoint = "qtfast_solver_sylvester")]
    public static Status PrepareSylvester(nint a, nint b, Options* options, nint* result) =>
        Prepare(stein: false, () => (Operand(a), Operand(b)), options, result);

    [UnmanagedCallersOnly(EntryPoint = "qtfast_solver_lyapunov")]
    public static Status PrepareLyapunov(nint a, Options* options, nint* result) =>
        Prepare(stein: false, () => (Operand(a), null), options, result);

    [UnmanagedCallersOnly(EntryPoint = "qtfast_solver_stein")]
    public static Status PrepareStein(nint m, nint n, Options* options, nint* result) =>
        Prepare(stein: true, () => (Operand(m), Operand(n)), options, result);

    [UnmanagedCallersOnly(EntryPoint = "qtfast_solver_solve")]
    public static Status Solve(nint solver, nint c, nint* x, Report* report) => Call.Solve(
        x,
        report,
        Handles.Find(solver) is Prepared { KeepBest: true },
        cancellation => ((Prepared)Handles.Get(HandleKind.Solver, solver)).Solve(Operand(c), cancellation));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_solver_free")]
    public static Status FreeSolver(nint solver) => Handles.Free(HandleKind.Solver, solver);

    private static Status Prepare(bool stein, Func<(Matrix, Matrix?)> operands, Options* options, nint* result) =>
        Call.Make(result, HandleKind.Solver, cancellation =>
        {
            (Matrix a, Matrix? b) = operands();
            return new Prepared(
                Options.KeepsBest(options), a.Beside(b ?? a).Prepare(stein, b, Options.Read(options), cancellation));
        });

    private sealed record Prepared(bool KeepBest, Func<Matrix, CancellationToken, Solved> Solve);
}
