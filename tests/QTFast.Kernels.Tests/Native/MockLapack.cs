using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace QTFast.Kernels.Tests.Native;

/// <summary>
/// Routines that misbehave, to put in place of real ones. In the C convention they may ignore trailing arguments.
/// </summary>
internal static unsafe class MockLapack
{
    /// <summary>How often any of them has been called.</summary>
    public static int Calls { get; set; }

    /// <summary>What the failing ones report.</summary>
    public static int Info { get; set; }

    /// <summary>Does nothing but count.</summary>
    public static nint Tripwire => (nint)(delegate* unmanaged[Cdecl]<void>)&Count;

    /// <summary>A gesdd that ruins its input and gives NaN.</summary>
    public static nint FailingGesdd(bool complex) => complex
        ? (nint)(delegate* unmanaged[Cdecl]<
            nint, nint, nint, double*, nint, double*, nint, nint, nint, nint, double*, int*, nint, nint, int*, void>)
            &Zgesdd
        : (nint)(delegate* unmanaged[Cdecl]<
            nint, nint, nint, double*, nint, double*, nint, nint, nint, nint, double*, int*, nint, int*, void>)
            &Dgesdd;

    /// <summary>A gees that ruins its input.</summary>
    public static nint FailingGees(bool complex) => complex
        ? (nint)(delegate* unmanaged[Cdecl]<
            nint, nint, nint, nint, double*, nint, nint, double*, nint, nint, double*, int*, nint, nint, int*, void>)
            &Zgees
        : (nint)(delegate* unmanaged[Cdecl]<
            nint, nint, nint, nint, double*, nint, nint, double*, nint, nint, nint, double*, int*, nint, int*, void>)
            &Dgees;

    private static void Fail(double* a, double* result, double* work, int* lwork, int* info)
    {
        Calls++;
        (*work, *info) = (1, *lwork == -1 ? 0 : Info);
        if (*lwork != -1)
            *a = *result = double.NaN;
    }

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Count() => Calls++;

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Dgesdd(
        nint _1, nint _2, nint _3, double* a, nint _5, double* s, nint _7, nint _8, nint _9, nint _10, double* work, int* lwork,
        nint _13, int* info) => Fail(a, s, work, lwork, info);

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Zgesdd(
        nint _1, nint _2, nint _3, double* a, nint _5, double* s, nint _7, nint _8, nint _9, nint _10, double* work, int* lwork,
        nint _13, nint _14, int* info) => Fail(a, s, work, lwork, info);

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Dgees(
        nint _1, nint _2, nint _3, nint _4, double* a, nint _6, nint _7, double* w, nint _9, nint _10, nint _11, double* work,
        int* lwork, nint _14, int* info) => Fail(a, w, work, lwork, info);

    [UnmanagedCallersOnly(CallConvs = [typeof(CallConvCdecl)])]
    private static void Zgees(
        nint _1, nint _2, nint _3, nint _4, double* a, nint _6, nint _7, double* w, nint _9, nint _10, double* work, int* lwork,
        nint _13, nint _14, int* info) => Fail(a, w, work, lwork, info);
}
