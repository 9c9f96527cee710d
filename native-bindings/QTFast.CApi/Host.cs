namespace QTFast.CApi;

/// <summary>The functions of host.c.</summary>
internal static unsafe partial class Host
{
    /// <summary>False where the exports run under the JIT, as they do to be timed.</summary>
    public static bool IsLinked => !RuntimeFeature.IsDynamicCodeSupported;

    [LibraryImport("host", EntryPoint = "host_save_floating_point"), SuppressGCTransition]
    public static partial void Save(FloatingPoint* saved);

    [LibraryImport("host", EntryPoint = "host_restore_floating_point"), SuppressGCTransition]
    public static partial void Restore(FloatingPoint* saved);

    [LibraryImport("host", EntryPoint = "host_is_signal")]
    public static partial int IsSignal(int number);

    [LibraryImport("host", EntryPoint = "host_prepare_waiting")]
    public static partial int PrepareWaiting();

    [LibraryImport("host", EntryPoint = "host_catch_signal")]
    public static partial int CatchSignal(int number);

    [LibraryImport("host", EntryPoint = "host_release_signal")]
    public static partial void ReleaseSignal(int number);

    [LibraryImport("host", EntryPoint = "host_wait")]
    public static partial void Wait();

    [LibraryImport("host", EntryPoint = "host_was_signalled")]
    public static partial int WasSignalled();

    /// <summary>Room for a <c>fenv_t</c>.</summary>
    public struct FloatingPoint
    {
        public fixed long Words[8];
    }
}
