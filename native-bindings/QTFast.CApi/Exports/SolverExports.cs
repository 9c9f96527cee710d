using static QTFast.CApi.Arguments;

namespace QTFast.CApi.Exports;

/// <summary>Prepared solvers.</summary>
internal static unsafe class SolverExports
{
    [UnmanagedCallersOnly(EntryPoint = "qtfast_solver_sylvester")]
    public static Status PrepareSylvester(nint a, nint b, Options* options, nint* result)
    {
        try
        {
            return new OutHandle(result, HandleKind.Solver).Set(new Prepared(Options.KeepsBest(options), IsReal(a) && IsReal(b)
                ? Sylvester.Prepare(Real(a), Real(b), Options.Read(options))
                : Sylvester.Prepare(Widened(a), Widened(b), Options.Read(options))));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_solver_lyapunov")]
    public static Status PrepareLyapunov(nint a, Options* options, nint* result)
    {
        try
        {
            return new OutHandle(result, HandleKind.Solver).Set(new Prepared(Options.KeepsBest(options), IsReal(a)
                ? Lyapunov.Prepare(Real(a), Options.Read(options))
                : Lyapunov.Prepare(Widened(a), Options.Read(options))));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_solver_stein")]
    public static Status PrepareStein(nint m, nint n, Options* options, nint* result)
    {
        try
        {
            return new OutHandle(result, HandleKind.Solver).Set(new Prepared(Options.KeepsBest(options), IsReal(m) && IsReal(n)
                ? Stein.Prepare(Real(m), Real(n), Options.Read(options))
                : Stein.Prepare(Widened(m), Widened(n), Options.Read(options))));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_solver_solve")]
    public static Status Solve(nint solver, nint c, nint* x, Report* report)
    {
        try
        {
            var output = new OutSolution(x, report);
            (bool keepBest, object prepared) = (Prepared)Handles.Get(HandleKind.Solver, solver);
            return (output with { KeepBest = keepBest }).Set(
                prepared is PreparedSolver<double>,
                () => ((PreparedSolver<double>)prepared).Solve(Real(c)),
                () => ((PreparedSolver<Complex>)prepared).Solve(Widened(c)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_solver_free")]
    public static Status FreeSolver(nint solver) => Handles.Free(HandleKind.Solver, solver);

    private sealed record Prepared(bool KeepBest, object Solver);
}
