using QTFast.Native.Loading;

namespace QTFast.Native.Dense;

/// <summary>
/// Tells a build with 64-bit integers from the usual one. Their exports have the same names, and <c>mkl_rt</c> is either,
/// as its environment says, so only a call can tell.
/// </summary>
internal static unsafe class IntegerWidth
{
    /// <summary>Null if the library's integers are 32 bits wide; otherwise why it cannot be used.</summary>
    public static string? Refusal(SharedLibrary library, ThreadSetting threads)
    {
        var getrf = (delegate* unmanaged[Cdecl]<long*, long*, double*, long*, long*, long*, void>)library.FindFortran("dgetrf");
        if (getrf is null)
            return "it has no LAPACK: it does not export dgetrf";

        // A small little-endian long reads the same at either width. What differs is how much of the pivot is written.
        const long UpperHalf = -1L << 32;
        long one = 1, pivot = UpperHalf, info = 0;
        double a = 1;
        using (threads.OneThread())
            getrf(&one, &one, &a, &one, &pivot, &info);
        return (info, pivot) switch
        {
            (0, UpperHalf + 1) => null,
            (0, 1) => "it uses 64-bit integers (ILP64), and QTFast needs the 32-bit interface (LP64)",
            _ => "its dgetrf fails on a 1×1 matrix",
        };
    }
}
