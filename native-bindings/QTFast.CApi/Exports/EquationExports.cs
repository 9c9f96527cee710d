using static QTFast.CApi.Arguments;

namespace QTFast.CApi.Exports;

/// <summary>Linear systems and matrix equations.</summary>
internal static unsafe class EquationExports
{
    [UnmanagedCallersOnly(EntryPoint = "qtfast_solve")]
    public static Status Solve(nint a, nint b, nint* x, Report* report)
    {
        try
        {
            return new OutSolution(x, report).Set(
                IsReal(a) && IsReal(b),
                () => Linear.Solve(Real(a), Real(b)),
                () => Linear.Solve(Widened(a), Widened(b)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_solve_right")]
    public static Status SolveRight(nint a, nint b, nint* x, Report* report)
    {
        try
        {
            return new OutSolution(x, report).Set(
                IsReal(a) && IsReal(b),
                () => Linear.SolveRight(Real(a), Real(b)),
                () => Linear.SolveRight(Widened(a), Widened(b)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_inverse")]
    public static Status Inverse(nint a, nint* x, Report* report)
    {
        try { return new OutSolution(x, report).Set(IsReal(a), () => Linear.Inverse(Real(a)), () => Linear.Inverse(Widened(a))); }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_sylvester")]
    public static Status SolveSylvester(nint a, nint b, nint c, Options* options, nint* x, Report* report)
    {
        try
        {
            return new OutSolution(x, report, Options.KeepsBest(options)).Set(
                IsReal(a) && IsReal(b) && IsReal(c),
                () => Sylvester.Solve(Real(a), Real(b), Real(c), Options.Read(options)),
                () => Sylvester.Solve(Widened(a), Widened(b), Widened(c), Options.Read(options)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_lyapunov")]
    public static Status SolveLyapunov(nint a, nint c, Options* options, nint* x, Report* report)
    {
        try
        {
            return new OutSolution(x, report, Options.KeepsBest(options)).Set(
                IsReal(a) && IsReal(c),
                () => Lyapunov.Solve(Real(a), Real(c), Options.Read(options)),
                () => Lyapunov.Solve(Widened(a), Widened(c), Options.Read(options)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_stein")]
    public static Status SolveStein(nint m, nint n, nint c, Options* options, nint* x, Report* report)
    {
        try
        {
            return new OutSolution(x, report, Options.KeepsBest(options)).Set(
                IsReal(m) && IsReal(n) && IsReal(c),
                () => Stein.Solve(Real(m), Real(n), Real(c), Options.Read(options)),
                () => Stein.Solve(Widened(m), Widened(n), Widened(c), Options.Read(options)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_quadratic")]
    public static Status SolveQuadratic(nint down, nint local, nint up, Options* options, nint* x, Report* report)
    {
        try
        {
            return new OutSolution(x, report, Options.KeepsBest(options)).Set(
                IsReal(down) && IsReal(local) && IsReal(up),
                () => Quadratic.Solve(Real(down), Real(local), Real(up), Options.Read(options)),
                () => Quadratic.Solve(Widened(down), Widened(local), Widened(up), Options.Read(options)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_quadratic_rate")]
    public static Status SolveRate(nint down, nint local, nint up, Options* options, nint* x, Report* report)
    {
        try
        {
            return new OutSolution(x, report, Options.KeepsBest(options)).Set(
                IsReal(down) && IsReal(local) && IsReal(up),
                () => Quadratic.SolveRate(Real(down), Real(local), Real(up), Options.Read(options)),
                () => Quadratic.SolveRate(Widened(down), Widened(local), Widened(up), Options.Read(options)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }
}
