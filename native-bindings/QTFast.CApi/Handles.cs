using System.Collections.Concurrent;

namespace QTFast.CApi;

/// <summary>What a handle names.</summary>
internal enum Kind
{
    Context,
    Matrix,
    Solver,
    Operator,
    Factorization,
}

internal sealed class InvalidHandleException(string message) : Exception(message);

/// <summary>
/// The objects that C holds. A handle is a key, never an address, so a bad one is only ever looked up. A call that has found its
/// object holds it, and the garbage collector keeps that alive whoever frees the handle meanwhile.
/// </summary>
internal static class Handles
{
    /// <summary>
    /// Odd, so that its multiples never repeat; and large, so that no small number or neighbour of a handle is one.
    /// </summary>
    private const long Step = unchecked((long)0x9E3779B97F4A7C15);

    private static readonly ConcurrentDictionary<nint, (Kind Kind, object Value)> s_live = [];
    private static long s_last;

    public static int Count => s_live.Count;

    public static nint Add(Kind kind, object value)
    {
        nint handle = (nint)Interlocked.Add(ref s_last, Step);
        s_live[handle] = (kind, value);
        return handle;
    }

    public static object Get(Kind kind, nint handle, [CallerArgumentExpression(nameof(handle))] string name = "")
    {
        if (!s_live.TryGetValue(handle, out (Kind Kind, object Value) entry))
            throw Unknown(handle, name);
        return entry.Kind == kind
            ? entry.Value
            : throw new InvalidHandleException($"The handle '{name}' is a {TypeName(entry.Kind)}, not a {TypeName(kind)}.");
    }

    /// <summary>Of threads that free one handle at once, exactly one succeeds.</summary>
    public static Status Free(Kind kind, nint handle, [CallerArgumentExpression(nameof(handle))] string name = "")
    {
        try
        {
            Get(kind, handle, name);
            return s_live.TryRemove(handle, out _) ? Status.Ok : throw Unknown(handle, name);
        }
        catch (Exception e) { return Errors.Record(e); }
    }

    private static string TypeName(Kind kind) => $"qtfast_{kind.ToString().ToLowerInvariant()}";

    private static InvalidHandleException Unknown(nint handle, string name) =>
        new($"The handle '{name}' {(handle == 0 ? "is NULL" : "has been freed, or never was one")}.");
}

/// <summary>Where a new handle goes. Making this clears it, so it comes before anything that can fail.</summary>
internal readonly unsafe struct Result
{
    private readonly nint* _target;
    private readonly Kind _kind;

    public Result(nint* target, Kind kind = Kind.Matrix, [CallerArgumentExpression(nameof(target))] string name = "")
    {
        Arguments.At(target, name) = 0;
        _target = target;
        _kind = kind;
    }

    public Status Set(object value)
    {
        *_target = Handles.Add(_kind, value);
        return Status.Ok;
    }
}
