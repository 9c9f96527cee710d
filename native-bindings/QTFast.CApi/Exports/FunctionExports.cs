using static QTFast.CApi.Arguments;

namespace QTFast.CApi.Exports;

/// <summary>Functions of a matrix.</summary>
internal static unsafe class FunctionExports
{
    [UnmanagedCallersOnly(EntryPoint = "qtfast_exp")]
    public static Status Exp(nint a, nint* x, Report* report)
    {
        try
        {
            return new OutSolution(x, report).Set(
                IsReal(a), () => MatrixFunctions.Exp(Real(a)), () => MatrixFunctions.Exp(Widened(a)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_log")]
    public static Status Log(nint a, nint* x, Report* report)
    {
        try
        {
            return new OutSolution(x, report).Set(
                IsReal(a), () => MatrixFunctions.Log(Real(a)), () => MatrixFunctions.Log(Widened(a)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_sqrt")]
    public static Status Sqrt(nint a, nint* x, Report* report)
    {
        try
        {
            return new OutSolution(x, report).Set(
                IsReal(a), () => MatrixFunctions.Sqrt(Real(a)), () => MatrixFunctions.Sqrt(Widened(a)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_power")]
    public static Status Power(nint a, int n, nint* x, Report* report)
    {
        try
        {
            return new OutSolution(x, report).Set(
                IsReal(a), () => MatrixFunctions.Power(Real(a), n), () => MatrixFunctions.Power(Widened(a), n));
        }
        catch (Exception e) { return Errors.Record(e); }
    }
}
