namespace QTFast.CApi.Exports;

/// <summary>Matrix equations.</summary>
internal static unsafe class EquationExports
{
    [UnmanagedCallersOnly(EntryPoint = "qtfast_sylvester")]
    public static Status SolveSylvester(nint a, nint b, nint c, Options* options, nint* x, Report* report) =>
        SolveLinear(stein: false, () => (Operand(a), Operand(b), Operand(c)), options, x, report);

    [UnmanagedCallersOnly(EntryPoint = "qtfast_lyapunov")]
    public static Status SolveLyapunov(nint a, nint c, Options* options, nint* x, Report* report) =>
        SolveLinear(stein: false, () => (Operand(a), null, Operand(c)), options, x, report);

    [UnmanagedCallersOnly(EntryPoint = "qtfast_stein")]
    public static Status SolveStein(nint m, nint n, nint c, Options* options, nint* x, Report* report) =>
        SolveLinear(stein: true, () => (Operand(m), Operand(n), Operand(c)), options, x, report);

    [UnmanagedCallersOnly(EntryPoint = "qtfast_quadratic")]
    public static Status SolveQuadratic(nint down, nint local, nint up, Options* options, nint* x, Report* report) =>
        SolveQuadratic(isRate: false, down, local, up, options, x, report);

    [UnmanagedCallersOnly(EntryPoint = "qtfast_quadratic_rate")]
    public static Status SolveRate(nint down, nint local, nint up, Options* options, nint* x, Report* report) =>
        SolveQuadratic(isRate: true, down, local, up, options, x, report);

    [UnmanagedCallersOnly(EntryPoint = "qtfast_riccati_continuous")]
    public static Status SolveContinuous(
        nint a, nint b, nint q, nint r, nint e, nint s, Options* options, nint* x, nint* gain, Report* report) =>
        SolveRiccati(isDiscrete: false, a, b, q, r, e, s, options, x, gain, report);

    [UnmanagedCallersOnly(EntryPoint = "qtfast_riccati_discrete")]
    public static Status SolveDiscrete(
        nint a, nint b, nint q, nint r, nint e, nint s, Options* options, nint* x, nint* gain, Report* report) =>
        SolveRiccati(isDiscrete: true, a, b, q, r, e, s, options, x, gain, report);

    private static Status SolveLinear(
        bool stein, Func<(Matrix, Matrix?, Matrix)> operands, Options* options, nint* x, Report* report) =>
        Call.Solve(x, report, Options.KeepsBest(options), cancellation =>
        {
            (Matrix a, Matrix? b, Matrix c) = operands();
            return a.Beside(b ?? a).Beside(c).SolveEquation(stein, b, c, Options.Read(options), cancellation);
        });

    private static Status SolveQuadratic(
        bool isRate, nint down, nint local, nint up, Options* options, nint* x, Report* report) =>
        Call.Solve(x, report, Options.KeepsBest(options), cancellation =>
        {
            return IsReal(down) && IsReal(local) && IsReal(up) ? Run<double>() : Run<Complex>();

            Solved Run<T>() where T : unmanaged, INumberBase<T>
            {
                using QuadraticDriver<T> driver = new(
                    [InfiniteOperand<T>(down).Held, InfiniteOperand<T>(local).Held, InfiniteOperand<T>(up).Held],
                    Options.Read(options),
                    cancellation);
                return Solved.Of(isRate ? driver.SolveRate() : driver.Solve());
            }
        });

    private static Status SolveRiccati(
        bool isDiscrete, nint a, nint b, nint q, nint r, nint e, nint s, Options* options, nint* x, nint* gain, Report* report)
    {
        SetIfWanted(gain, 0);
        return Call.Solve(x, report, Options.KeepsBest(options), cancellation =>
        {
            bool isReal = IsReal(a) && IsReal(b) && IsReal(q) && IsReal(r) && (e == 0 || IsReal(e)) && (s == 0 || IsReal(s));
            return isReal ? Run<double>() : Run<Complex>();

            Solved Run<T>() where T : unmanaged, INumberBase<T>
            {
                using RiccatiDriver<T> driver = new(
                    isDiscrete, InfiniteOperand<T>(a).Held, InfiniteOperand<T>(b).Held, InfiniteOperand<T>(q).Held,
                    InfiniteOperand<T>(r).Held, e == 0 ? null : InfiniteOperand<T>(e).Held,
                    s == 0 ? null : InfiniteOperand<T>(s).Held, Options.Read(options), cancellation);
                (Computed<Qt<T>, T> solution, HeapMatrix<Qt<T>, T> feedback) = driver.Solve();
                if (gain is not null && solution.Shortfall is null)
                    *gain = Handles.Add(HandleKind.Matrix, Matrix.Of(feedback));
                return Solved.Of(solution);
            }
        });
    }
}
