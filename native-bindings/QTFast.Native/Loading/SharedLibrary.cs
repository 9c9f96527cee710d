using System.Buffers.Binary;
using System.Diagnostics;
using System.Runtime.InteropServices;
using QTFast.Native.Files;

namespace QTFast.Native.Loading;

/// <summary>
/// A loaded library, seen as its table of exports. It is never unloaded, even if refused: it may have started threads.
/// </summary>
/// <param name="name">The path or bare file name that it was loaded by.</param>
/// <param name="find">The address of an export, or zero.</param>
internal sealed class SharedLibrary(string name, Func<string, nint> find)
{
    public string Name => name;

    /// <summary>Loads a full path, or leaves a bare name to the system's loader. Null, with the reason, if that fails.</summary>
    public static SharedLibrary? Load(string name, out string failure)
    {
        failure = "";
        nint handle;
        if (!Path.IsPathRooted(name))
        {
            if (NativeLibrary.TryLoad(name, out handle))
                return Over(name, handle);
            failure = "not on the loader's path, or a library that it needs is not";
            return null;
        }
        try
        {
            string file = SystemPath.ForOpening(name);
            if (!File.Exists(file))
                failure = "no such file";
            else if (IsTruncatedElf(file))
                failure = "the file is cut short";
            else
                return Over(file, NativeLibrary.Load(file));
        }
        catch (Exception e)
            when (e is DllNotFoundException or BadImageFormatException or IOException or UnauthorizedAccessException)
        {
            // The runtime puts its general advice first and the loader's own words last.
            failure = $"cannot be loaded ({e.Message.Trim().Split('\n')[^1].Trim()})";
        }
        return null;
    }

    /// <summary>The address of an export, or zero.</summary>
    public nint Find(string symbol) => find(symbol);

    /// <summary>
    /// The address of a Fortran routine, or zero. Some Windows builds export it without the trailing underscore.
    /// </summary>
    public nint FindFortran(string routine) => find(routine + "_") is not 0 and var address ? address : find(routine);

    /// <summary>The file that holds an export, where the system tells. Slow: it lists the modules of the process.</summary>
    public string FileOf(string symbol)
    {
        if (Path.IsPathRooted(name))
            return name;
        nint address = find(symbol);
        using var process = Process.GetCurrentProcess();
        return process.Modules.Cast<ProcessModule>()
            .FirstOrDefault(module => (nuint)(address - module.BaseAddress) < (nuint)module.ModuleMemorySize)?.FileName ?? name;
    }

    private static SharedLibrary Over(string name, nint handle) =>
        new(name, symbol => NativeLibrary.TryGetExport(handle, symbol, out nint address) ? address : 0);

    /// <summary>
    /// Linux maps a half-copied library without complaint and dies on touching the missing part. The table of sections comes last
    /// in the file, so a file that ends before that table is incomplete.
    /// </summary>
    private static bool IsTruncatedElf(string path)
    {
        const int SectionTableField = 0x28;
        ReadOnlySpan<byte> littleEndian64Bit = [0x7F, (byte)'E', (byte)'L', (byte)'F', 2, 1];
        Span<byte> header = stackalloc byte[64];
        using var file = File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete);
        return RandomAccess.Read(file, header, 0) == header.Length && header.StartsWith(littleEndian64Bit)
            && BinaryPrimitives.ReadInt64LittleEndian(header[SectionTableField..]) > RandomAccess.GetLength(file);
    }
}
