namespace QTFast.Native.Mkl;

/// <summary>
/// MKL keeps a count for each calling thread. Setting it returns the old one, with 0 for "follow the global count".
/// </summary>
/// <param name="setLocal">The address of <c>MKL_Set_Num_Threads_Local</c>. The lower-case export is Fortran's.</param>
internal sealed unsafe class MklThreadSetting(nint setLocal) : ThreadSetting
{
    public override int Enter() => Exchange(1);

    public override void Exit(int saved) => Exchange(saved);

    private int Exchange(int count) => ((delegate* unmanaged[Cdecl]<int, int>)setLocal)(count);
}
