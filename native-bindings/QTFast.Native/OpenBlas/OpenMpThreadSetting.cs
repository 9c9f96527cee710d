namespace QTFast.Native.OpenBlas;

/// <summary>
/// An OpenMP build has two counts: its own global one, and OpenMP's for the calling thread. Which of them wins depends on the
/// version, and either may overwrite the other, so both are set and both restored.
/// </summary>
/// <param name="global">The global count.</param>
/// <param name="getMaxThreads">The address of <c>omp_get_max_threads</c>.</param>
/// <param name="setNumThreads">The address of <c>omp_set_num_threads</c>.</param>
internal sealed unsafe class OpenMpThreadSetting(GlobalThreadSetting global, nint getMaxThreads, nint setNumThreads)
    : ThreadSetting
{
    public override int Enter()
    {
        int saved = ((delegate* unmanaged[Cdecl]<int>)getMaxThreads)();
        global.Enter();
        Set(1);
        return saved;
    }

    public override void Exit(int saved)
    {
        global.Exit(saved);
        Set(saved);
    }

    private void Set(int count) => ((delegate* unmanaged[Cdecl]<int, void>)setNumThreads)(count);
}
