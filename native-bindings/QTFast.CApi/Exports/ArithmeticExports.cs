using QTFast.Spans;

namespace QTFast.CApi.Exports;

/// <summary>Arithmetic on matrices.</summary>
internal static unsafe class ArithmeticExports
{
    [UnmanagedCallersOnly(EntryPoint = "qtfast_add")]
    public static Status Add(nint a, nint b, nint* result) =>
        Call.Make(result, () => Operand(a).Beside(Operand(b)).Add(1, Operand(b)));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_subtract")]
    public static Status Subtract(nint a, nint b, nint* result) =>
        Call.Make(result, () => Operand(a).Beside(Operand(b)).Add(-1, Operand(b)));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_multiply")]
    public static Status Multiply(nint a, nint b, nint* result) =>
        Call.Make(result, cancellation => Operand(a).Beside(Operand(b)).Multiply(Operand(b), cancellation));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_scale")]
    public static Status Scale(nint a, double re, double im, nint* result) =>
        Call.Make(result, () => Operand(a).Beside(new Complex(re, im)).Scale(new(re, im), divide: false));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_divide")]
    public static Status Divide(nint a, double re, double im, nint* result) =>
        Call.Make(result, () => Operand(a).Beside(new Complex(re, im)).Scale(new(re, im), divide: true));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_add_identity")]
    public static Status AddIdentity(nint a, double re, double im, nint* result) =>
        Call.Make(result, () => Operand(a).Beside(new Complex(re, im)).PlusIdentity(new(re, im)));

    [UnmanagedCallersOnly(EntryPoint = "qtfast_transpose")]
    public static Status Transpose(nint a, Transposition transposition, nint* result) =>
        Call.Make(result, () => Defined(transposition) switch
        {
            Transposition.None => Operand(a),
            Transposition.Transpose => Operand(a).Transposed(),
            _ => Operand(a).Transposed().Conjugated(),
        });

    [UnmanagedCallersOnly(EntryPoint = "qtfast_conjugate")]
    public static Status Conjugate(nint a, nint* result) => Call.Make(result, () => Operand(a).Conjugated());

    [UnmanagedCallersOnly(EntryPoint = "qtfast_real_part")]
    public static Status RealPart(nint a, nint* result) => Call.Make(result, () => Operand(a).RealPart());

    [UnmanagedCallersOnly(EntryPoint = "qtfast_compress")]
    public static Status Compress(nint a, CompressionMethod method, nint* result) =>
        Call.Make(result, () => Operand(a).Compress(Defined(method)));
}
