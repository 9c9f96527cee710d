using System.Collections.Concurrent;

namespace QTFast.CApi;

/// <summary>
/// The objects that C holds. A handle is a key, never an address, so a bad one is an error and not a crash. A call in progress
/// keeps its object alive, even if another thread frees the handle.
/// </summary>
internal static class Handles
{
    /// <summary>
    /// Handles are the multiples of this, modulo 2⁶⁴. It is odd, so they do not repeat; and large, so a small integer or a handle
    /// that is off by one is not valid.
    /// </summary>
    private const long Step = unchecked((long)0x9E3779B97F4A7C15);

    private static readonly ConcurrentDictionary<nint, (HandleKind Kind, object Value)> s_live = [];
    private static long s_last;

    public static int Count => s_live.Count;

    public static nint Add(HandleKind kind, object value)
    {
        nint handle = (nint)Interlocked.Add(ref s_last, Step);
        s_live[handle] = (kind, value);
        return handle;
    }

    public static object Get(HandleKind kind, nint handle, [CallerArgumentExpression(nameof(handle))] string name = "")
    {
        if (!s_live.TryGetValue(handle, out (HandleKind Kind, object Value) entry))
            throw Unknown(handle, name);
        return entry.Kind == kind
            ? entry.Value
            : throw new InvalidHandleException($"The handle '{name}' is a {TypeName(entry.Kind)}, not a {TypeName(kind)}.");
    }

    /// <summary>The object of a handle; null if it has none.</summary>
    public static object? Find(nint handle) => s_live.GetValueOrDefault(handle).Value;

    /// <summary>Of threads that free one handle at once, exactly one succeeds.</summary>
    public static Status Free(HandleKind kind, nint handle, [CallerArgumentExpression(nameof(handle))] string name = "")
    {
        try
        {
            Get(kind, handle, name);
            return s_live.TryRemove(handle, out _) ? Status.Ok : throw Unknown(handle, name);
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    private static string TypeName(HandleKind kind) => $"qtfast_{kind.ToString().ToLowerInvariant()}";

    private static InvalidHandleException Unknown(nint handle, string name) =>
        new($"The handle '{name}' {(handle == 0 ? "is NULL" : "has been freed, or never was one")}.");
}
