namespace QTFast.Native.OpenBlas;

/// <summary>
/// A thread count that the whole process shares. The first caller in sets it to one and the last one out restores it; if each
/// did both, one that began during another's call would take that one's 1 for the host's setting.
/// </summary>
/// <param name="getCount">The address of <c>int get(void)</c>.</param>
/// <param name="setCount">The address of <c>void set(int)</c>.</param>
/// <param name="mostCallers">How many threads may be inside the library at once. Others wait.</param>
internal sealed unsafe class GlobalThreadSetting(nint getCount, nint setCount, int mostCallers) : ThreadSetting
{
    private readonly object _gate = new();
    private int _callers, _waiting;
    private int _hostCount = 1;

    private int Count
    {
        get => ((delegate* unmanaged[Cdecl]<int>)getCount)();
        set => ((delegate* unmanaged[Cdecl]<int, void>)setCount)(value);
    }

    public override int Enter()
    {
        lock (_gate)
        {
            while (_callers == mostCallers)
            {
                _waiting++;
                Monitor.Wait(_gate);
                _waiting--;
            }
            _callers++;

            // Every caller looks, because the host may have changed the count since the first one came in.
            if (Count is not 1 and int count)
                (_hostCount, Count) = (count, 1);
        }
        return 0;
    }

    public override void Exit(int saved)
    {
        lock (_gate)
        {
            if (--_callers == 0 && _hostCount != 1)
            {
                if (Count == 1)
                    Count = _hostCount;
                _hostCount = 1;
            }
            if (_waiting > 0)
                Monitor.Pulse(_gate);
        }
    }
}
