using System.Runtime.InteropServices;

namespace QTFast.Native.Files;

/// <summary>
/// Puts a file on its disk, or says why not. On Unix, <see cref="FileStream.Flush(bool)"/> ignores a failed fsync.
/// </summary>
/// <param name="sync">Calls fsync on a descriptor, and returns errno or 0. Null leaves the work to .NET.</param>
/// <param name="closeCopy">Likewise closes a copy of a descriptor.</param>
internal sealed unsafe class FileSync(Func<int, int>? sync, Func<int, int> closeCopy)
{
    /// <summary>EINTR.</summary>
    private const int Interrupted = 4;

    /// <summary>A program that is linked statically cannot look up fsync.</summary>
    public static FileSync OfSystem { get; } = new(OperatingSystem.IsWindows() || Find("fsync") == 0 ? null : Sync, CloseCopy);

    /// <summary>The system's words for a failure; null on success, or if the file system has no way to sync.</summary>
    public string? FlushToDisk(FileStream stream)
    {
        stream.Flush();
        if (sync is null)
            return FlushByRuntime(stream);
        int descriptor = (int)stream.SafeFileHandle.DangerousGetHandle();
        int error = Uninterrupted(sync, descriptor);

        // Without fsync, only close reports a write that failed late, and .NET ignores that too.
        if (IsUnsupported(error))
            error = Uninterrupted(closeCopy, descriptor);
        GC.KeepAlive(stream);
        return error == 0 ? null : Marshal.GetPInvokeErrorMessage(error);
    }

    private static int Uninterrupted(Func<int, int> call, int descriptor)
    {
        int error = call(descriptor);
        while (error == Interrupted)
            error = call(descriptor);
        return error;
    }

    /// <summary>EINVAL, ENOTSUP and ENOSYS, and EOPNOTSUPP where it differs. EROFS is a failure: the disk was given up.</summary>
    private static bool IsUnsupported(int error) =>
        OperatingSystem.IsLinux() ? error is 22 or 95 or 38 : error is 22 or 45 or 78 or 102;

    private static string? FlushByRuntime(FileStream stream)
    {
        const int InvalidFunction = unchecked((int)0x80070001);
        const int NotSupported = unchecked((int)0x80070032);
        try
        {
            stream.Flush(flushToDisk: true);
            return null;
        }
        catch (IOException exception)
        {
            return exception.HResult is InvalidFunction or NotSupported ? null : exception.Message.TrimEnd('.');
        }
    }

    private static int Sync(int descriptor)
    {
        var fsync = (delegate* unmanaged<int, int>)Find("fsync");
        int error = ErrorOf(fsync(descriptor));
        return error == 0 && OperatingSystem.IsMacOS() ? EmptyDriveCache(descriptor) : error;
    }

    /// <summary>On macOS, fsync leaves the data in the drive's cache. Not every file system offers F_FULLFSYNC.</summary>
    private static int EmptyDriveCache(int descriptor)
    {
        const int FullSync = 51;
        const int UnknownRequest = 25;
        var fcntl = (delegate* unmanaged<int, int, int>)Find("fcntl");
        int error = ErrorOf(fcntl(descriptor, FullSync));
        return error == UnknownRequest ? 0 : error;
    }

    private static int CloseCopy(int descriptor)
    {
        var dup = (delegate* unmanaged<int, int>)Find("dup");
        var close = (delegate* unmanaged<int, int>)Find("close");
        int copy = dup(descriptor);
        return ErrorOf(copy < 0 ? copy : close(copy));
    }

    private static int ErrorOf(int result) => result < 0 ? Marshal.GetLastSystemError() : 0;

    private static nint Find(string function) =>
        NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), function, out nint address) ? address : 0;
}
