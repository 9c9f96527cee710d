using QTFast.Spans;
using static QTFast.CApi.Arguments;

namespace QTFast.CApi.Exports;

/// <summary>Arithmetic on matrices.</summary>
internal static unsafe class ArithmeticExports
{
    [UnmanagedCallersOnly(EntryPoint = "qtfast_add")]
    public static Status Add(nint a, nint b, nint* result)
    {
        try { return new OutHandle(result).Set(IsReal(a) && IsReal(b) ? Real(a) + Real(b) : Widened(a) + Widened(b)); }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_subtract")]
    public static Status Subtract(nint a, nint b, nint* result)
    {
        try { return new OutHandle(result).Set(IsReal(a) && IsReal(b) ? Real(a) - Real(b) : Widened(a) - Widened(b)); }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_multiply")]
    public static Status Multiply(nint a, nint b, nint* result)
    {
        try { return new OutHandle(result).Set(IsReal(a) && IsReal(b) ? Real(a) * Real(b) : Widened(a) * Widened(b)); }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_scale")]
    public static Status Scale(nint a, double re, double im, nint* result)
    {
        try { return new OutHandle(result).Set(IsReal(a) && im == 0 ? re * Real(a) : new Complex(re, im) * Widened(a)); }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_transpose")]
    public static Status Transpose(nint a, Transposition transposition, nint* result)
    {
        try
        {
            return new OutHandle(result).Set(
                IsReal(a) ? Transposed(Real(a), transposition) : Transposed(Widened(a), transposition));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    [UnmanagedCallersOnly(EntryPoint = "qtfast_compress")]
    public static Status Compress(nint a, CompressionMethod method, nint* result)
    {
        try
        {
            return new OutHandle(result).Set(
                IsReal(a) ? Real(a).Compress(Defined(method)) : Widened(a).Compress(Defined(method)));
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    private static QtMatrix<T> Transposed<T>(QtMatrix<T> a, Transposition transposition) where T : unmanaged, INumberBase<T>
    {
        if (Defined(transposition) == Transposition.None)
            return a;
        if (!a.Limit.IsEmpty)
            throw new ArgumentException("A matrix with a limit row has no transpose.");
        return transposition == Transposition.Transpose ? a.Transpose() : a.ConjugateTranspose();
    }
}
