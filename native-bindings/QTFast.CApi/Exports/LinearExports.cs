using QTFast.Spans;

namespace QTFast.CApi.Exports;

/// <summary>Linear systems, determinants, Wiener–Hopf factors, and the errors of solutions.</summary>
internal static unsafe class LinearExports
{
    [UnmanagedCallersOnly(EntryPoint = "qtfast_solve")]
    public static Status Solve(nint a, nint b, nint* x, Report* report) => Call.Solve(
        x, report, keepBest: false, cancellation => Operand(a).Beside(Operand(b)).Divide(Operand(b), onLeft: true, cancellation));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_solve_right")]
    public static Status SolveRight(nint a, nint b, nint* x, Report* report) =>
        Call.Solve(x, report, keepBest: false, cancellation =>
            Operand(a).Beside(Operand(b)).Divide(Operand(b), onLeft: false, cancellation));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_inverse")]
    public static Status Inverse(nint a, nint* x, Report* report) =>
        Call.Solve(x, report, keepBest: false, cancellation => Operand(a).Inverse(cancellation));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_solve_section")]
    public static Status SolveSection(nint a, nint b, long order, nint* x, Report* report) =>
        Call.Solve(x, report, keepBest: false, cancellation =>
        {
            return IsReal(a) && IsReal(b) ? Run<double>() : Run<Complex>();

            Solved Run<T>() where T : unmanaged, INumberBase<T> =>
                Solved.Of(SectionDriver<T>.Solve(InfiniteOperand<T>(a).Held, InfiniteOperand<T>(b).Held, order, cancellation));
        });

    [UnmanagedCallersOnly(EntryPoint = "qtfast_solve_dense")]
    public static Status SolveDense(
        nint a, EntryType type, long rows, long columns, double* b, long ldb, double* x, long ldx, double* residual,
        double* conditionBound) => Call.Run(cancellation =>
    {
        (double Residual, double Bound) found = IsReal(type) ? Run<double>() : Run<Complex>();
        SetIfWanted(residual, found.Residual);
        SetIfWanted(conditionBound, found.Bound);

        (double, double) Run<T>() where T : unmanaged, INumberBase<T>
        {
            using var scratch = Workspace.Open();
            FiniteQtMatrix<T> matrix = FiniteOperand<T>(a);
            MatrixSpan<T> given = Block<T>(b, rows, columns, ldb), wanted = Block<T>(x, rows, columns, ldx);
            if (rows != matrix.Rows)
                throw new ArgumentException($"'b' has {rows} rows, but the matrix has {matrix.Rows}.");
            return new FiniteQtFactorization<T>(matrix, given.Columns, scratch, cancellation)
                .Solve(given, wanted, Transposition.None, cancellation);
        }
    });

    [UnmanagedCallersOnly(EntryPoint = "qtfast_log_determinant")]
    public static Status LogDeterminant(nint a, double* sign, double* log) => Call.Run(cancellation => WriteDeterminant(
        IsReal(a)
            ? FiniteOperand<double>(a).LogDeterminant(cancellation)
            : FiniteOperand<Complex>(a).LogDeterminant(cancellation),
        sign,
        log));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_wiener_hopf")]
    public static Status WienerHopf(nint a, nint* upper, nint* lower) => Call.Run(cancellation =>
    {
        Deref(upper) = 0;
        Deref(lower) = 0;
        (Matrix u, Matrix l) = IsReal(a) ? Run<double>() : Run<Complex>();
        *upper = Handles.Add(HandleKind.Matrix, u);
        *lower = Handles.Add(HandleKind.Matrix, l);

        (Matrix, Matrix) Run<T>() where T : unmanaged, INumberBase<T>
        {
            UlFactorization<T> factors = InfiniteOperand<T>(a).FactorUl(cancellation);
            return (Matrix.Of(factors.Upper), Matrix.Of(factors.Lower));
        }
    });

    [UnmanagedCallersOnly(EntryPoint = "qtfast_condition_bound")]
    public static Status ConditionBound(nint x, double* bound) => Call.Run(() => Deref(bound) = AccuracyOf(x).ConditionBound());

    [UnmanagedCallersOnly(EntryPoint = "qtfast_estimate_error")]
    public static Status EstimateError(nint x, double* error) =>
        Call.Run(cancellation => Deref(error) = AccuracyOf(x).EstimateError(cancellation));

    internal static void WriteDeterminant((Complex Sign, double Log) determinant, double* sign, double* log)
    {
        Span<Complex> target = Vector<Complex>(sign, 1);
        Deref(log) = determinant.Log;
        target[0] = determinant.Sign;
    }

    private static Accuracy AccuracyOf(nint x) =>
        Operand(x).Accuracy ?? throw new ArgumentException("The matrix is not the solution of a linear system or equation.");
}
