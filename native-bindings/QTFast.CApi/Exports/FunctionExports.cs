namespace QTFast.CApi.Exports;

/// <summary>Functions of a matrix.</summary>
internal static unsafe class FunctionExports
{
    [UnmanagedCallersOnly(EntryPoint = "qtfast_exp")]
    public static Status Exp(nint a, nint* x, Report* report) =>
        Call.Solve(x, report, keepBest: false, cancellation => Operand(a).Evaluate(Function.Exp, cancellation));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_log")]
    public static Status Log(nint a, nint* x, Report* report) =>
        Call.Solve(x, report, keepBest: false, cancellation => Operand(a).Evaluate(Function.Log, cancellation));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_sqrt")]
    public static Status Sqrt(nint a, nint* x, Report* report) =>
        Call.Solve(x, report, keepBest: false, cancellation => Operand(a).Evaluate(Function.Sqrt, cancellation));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_power")]
    public static Status Power(nint a, int n, nint* x, Report* report) =>
        Call.Solve(x, report, keepBest: false, cancellation => Operand(a).Power(n, cancellation));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_polynomial")]
    public static Status Polynomial(nint a, EntryType type, double* coefficients, long count, nint* x, Report* report) =>
        Call.Solve(x, report, keepBest: false, cancellation =>
            Operand(a, type).Polynomial(new(coefficients, count, 1, count), cancellation));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_analytic_function")]
    public static Status Analytic(
        nint a, delegate* unmanaged<void*, double, double, double*, int> f, void* user, nint* x, Report* report) =>
        Call.Solve(x, report, keepBest: false, cancellation => Operand(a).Evaluate(new UserFunction(f, user).At, cancellation));
}
