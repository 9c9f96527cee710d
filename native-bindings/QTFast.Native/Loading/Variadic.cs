using System.Runtime.InteropServices;

namespace QTFast.Native.Loading;

/// <summary>Calls variadic C functions, which .NET cannot declare, with three integers or pointers.</summary>
/// <remarks>
/// On x86 these travel as fixed arguments do. But 64-bit Linux and macOS also want the number of floating-point arguments in the
/// register AL, where .NET leaves what happens to be there. Code from Intel's classic compiler, such as MKL 2022, computes a jump
/// from that number, and crashes. So the calls go through two instructions that clear it.
/// </remarks>
internal static unsafe class Variadic
{
    private static readonly bool s_countsVectors =
        RuntimeInformation.ProcessArchitecture == Architecture.X64 && !OperatingSystem.IsWindows();

    /// <summary><c>xor eax, eax; jmp rcx</c>, where RCX holds the fourth argument. Zero if not needed, or not allowed.</summary>
    private static readonly nint s_trampoline = s_countsVectors ? Executable([0x31, 0xC0, 0xFF, 0xE1]) : 0;

    /// <summary>False on other processors, and where the system forbids making memory executable.</summary>
    public static bool IsSupported =>
        s_countsVectors ? s_trampoline != 0 : RuntimeInformation.ProcessArchitecture is Architecture.X64 or Architecture.X86;

    /// <summary>A function that is called directly ignores the fourth argument, as any C function may.</summary>
    public static CLong Call(nint function, nint first, nint second, nint third) =>
        ((delegate* unmanaged[Cdecl]<nint, nint, nint, nint, CLong>)(s_countsVectors ? s_trampoline : function))(
            first, second, third, function);

    /// <summary>Copies machine code to a read-only page that lasts as long as the process. Zero if the system refuses.</summary>
    /// <remarks>The page is a mapping of its own, since SELinux never lets the heap be executed.</remarks>
    public static nint Executable(ReadOnlySpan<byte> code)
    {
        const int Read = 1, Write = 2, Execute = 4, Private = 2, Failed = -1;
        int anonymous = OperatingSystem.IsLinux() ? 0x20 : 0x1000;
        nint process = NativeLibrary.GetMainProgramHandle(), size = Environment.SystemPageSize;
        if (!NativeLibrary.TryGetExport(process, "mmap", out nint map)
            || !NativeLibrary.TryGetExport(process, "mprotect", out nint protect))
            return 0;
        nint page = ((delegate* unmanaged[Cdecl]<nint, nint, int, int, int, long, nint>)map)(
            0, size, Read | Write, Private | anonymous, -1, 0);
        if (page == Failed)
            return 0;
        code.CopyTo(new((void*)page, (int)size));
        return ((delegate* unmanaged[Cdecl]<nint, nint, int, int>)protect)(page, size, Read | Execute) == 0 ? page : 0;
    }
}
