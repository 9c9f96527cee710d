using System.Runtime.ExceptionServices;

namespace QTFast.Kernels.Tests.Native;

internal static class Threads
{
    /// <summary>Runs <paramref name="body"/> on new threads that start together, and throws what any of them threw.</summary>
    public static void Run(int count, Action<int> body, int stackBytes = 0)
    {
        using var start = new Barrier(count);
        ExceptionDispatchInfo? failure = null;
        Thread[] threads = [.. Enumerable.Range(0, count).Select(index => new Thread(() => Guarded(index), stackBytes))];
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());
        failure?.Throw();

        void Guarded(int index)
        {
            try
            {
                start.SignalAndWait();
                body(index);
            }
            catch (Exception e)
            {
                failure = ExceptionDispatchInfo.Capture(e);
            }
        }
    }
}
