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
    public static nint Executable(ReadOnlySpan<byte> code)
    {
        const int ReadAndExecute = 5;
        if (!NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "mprotect", out nint protect))
            return 0;
        int size = Environment.SystemPageSize;
        void* page = NativeMemory.AlignedAlloc((nuint)size, (nuint)size);
        code.CopyTo(new(page, size));
        if (((delegate* unmanaged[Cdecl]<void*, nint, int, int>)protect)(page, size, ReadAndExecute) == 0)
            return (nint)page;
        NativeMemory.AlignedFree(page);
        return 0;
    }
}
