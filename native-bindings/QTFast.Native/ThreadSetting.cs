namespace QTFast.Native;

/// <summary>
/// Keeps a library on the calling thread for the length of a call, and then gives the host its own setting back. QTFast does its
/// threading above the back ends, where the pieces are larger and the result does not depend on timing.
/// </summary>
internal abstract class ThreadSetting
{
    public Scope OneThread() => new(this, Enter());

    /// <returns>Whatever <see cref="Exit"/> needs to undo it.</returns>
    public abstract int Enter();

    public abstract void Exit(int saved);

    internal readonly ref struct Scope(ThreadSetting setting, int saved)
    {
        public void Dispose() => setting.Exit(saved);
    }
}
