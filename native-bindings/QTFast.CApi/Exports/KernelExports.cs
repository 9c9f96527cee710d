using QTFast.Spans;
using static QTFast.CApi.Arguments;

namespace QTFast.CApi.Exports;

/// <summary>The span-level API.</summary>
internal static unsafe class KernelExports
{
    [UnmanagedCallersOnly(EntryPoint = "qtfast_operator_create")]
    public static Status CreateOperator(nint a, nint* result)
    {
        try
        {
            return new OutHandle(result, HandleKind.Operator).Set(
                IsReal(a) ? QtOperator.FromMatrix(Real(a)) : QtOperator.FromMatrix(Widened(a)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_operator_hankel")]
    public static Status Hankel(nint context, EntryType type, double* entries, long length, nint* result)
    {
        try
        {
            return new OutHandle(result, HandleKind.Operator).Set(IsReal(type)
                ? QtOperator.Hankel<double>(Vector<double>(entries, length), Context(context))
                : QtOperator.Hankel<Complex>(Vector<Complex>(entries, length), Context(context)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_operator_rows")]
    public static Status RowsOfProduct(nint a, Transposition transposition, long xRows, long* rows)
    {
        try
        {
            object held = Handles.Get(HandleKind.Operator, a);
            Deref(rows) = held is QtOperator<double> real
                ? real.RowsOfProduct(int.CreateSaturating(xRows), transposition)
                : ((QtOperator<Complex>)held).RowsOfProduct(int.CreateSaturating(xRows), transposition);
            return Status.Ok;
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_operator_apply")]
    public static Status Apply(
        nint a, Transposition transposition, EntryType type, long columns, double* alpha, double* x, long xRows, long ldx,
        double* beta, double* y, long yRows, long ldy)
    {
        try
        {
            return IsReal(type) ? Run<double>() : Run<Complex>();

            Status Run<T>() where T : unmanaged, INumberBase<T>
            {
                Typed<QtOperator<T>>(HandleKind.Operator, a).Apply(
                    alpha is null ? T.One : Vector<T>(alpha, 1)[0],
                    Matrix<T>(x, xRows, columns, ldx),
                    beta is null ? T.Zero : Vector<T>(beta, 1)[0],
                    Matrix<T>(y, yRows, columns, ldy),
                    transposition);
                return Status.Ok;
            }
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_operator_free")]
    public static Status FreeOperator(nint a) => Handles.Free(HandleKind.Operator, a);

    [UnmanagedCallersOnly(EntryPoint = "qtfast_factorization_create")]
    public static Status Factor(nint a, nint* result)
    {
        try
        {
            return new OutHandle(result, HandleKind.Factorization).Set(
                IsReal(a) ? QtFactorization.FromMatrix(Real(a)) : QtFactorization.FromMatrix(Widened(a)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_factorization_solve")]
    public static Status Solve(
        nint a, EntryType type, long columns, double* b, long bRows, long ldb, double* x, long xRows, long ldx, long* rows)
    {
        try
        {
            return IsReal(type) ? Run<double>() : Run<Complex>();

            Status Run<T>() where T : unmanaged, INumberBase<T>
            {
                QtFactorization<T> factors = Typed<QtFactorization<T>>(HandleKind.Factorization, a);
                return SetIfWanted(rows, factors.Solve(Matrix<T>(b, bRows, columns, ldb), Matrix<T>(x, xRows, columns, ldx)));
            }
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_factorization_free")]
    public static Status FreeFactorization(nint a) => Handles.Free(HandleKind.Factorization, a);

    [UnmanagedCallersOnly(EntryPoint = "qtfast_recompress")]
    public static Status Recompress(
        nint context, CompressionMethod method, EntryType type, long* rank, double* u, long* uRows, long ldu, double* v,
        long* vRows, long ldv)
    {
        try
        {
            return IsReal(type) ? Run<double>() : Run<Complex>();

            Status Run<T>() where T : unmanaged, INumberBase<T>
            {
                MatrixSpan<T> left = Matrix<T>(u, Deref(uRows), Deref(rank), ldu);
                MatrixSpan<T> right = Matrix<T>(v, Deref(vRows), *rank, ldv);
                FactorShape shape = Recompression.Compress(left, right, Defined(method), Context(context));
                *rank = shape.Rank;
                *uRows = shape.URows;
                *vRows = shape.VRows;
                return Status.Ok;
            }
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_dense_sylvester")]
    public static Status SolveDenseSylvester(
        nint context, EntryType type, long m, long n, double* a, long lda, double* b, long ldb, double* c, long ldc,
        double* residual)
    {
        try
        {
            return IsReal(type) ? Run<double>() : Run<Complex>();

            Status Run<T>() where T : unmanaged, INumberBase<T>
            {
                MatrixSpan<T> left = Matrix<T>(a, m, m, lda), right = Matrix<T>(b, n, n, ldb);
                return SetIfWanted(residual, DenseSylvester.Solve<T>(left, right, Matrix<T>(c, m, n, ldc), Context(context)));
            }
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    private static TObject Typed<TObject>(HandleKind kind, nint a) where TObject : class =>
        Handles.Get(kind, a) as TObject ?? throw new ArgumentException("'type' is not that of the entries of 'a'.");
}
