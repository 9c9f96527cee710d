namespace QTFast.CApi;

/// <summary>
/// The output parameter that takes a new handle. The constructor sets it to NULL, so call it before anything that can fail.
/// </summary>
internal readonly unsafe struct OutHandle
{
    private readonly nint* _target;
    private readonly HandleKind _kind;

    public OutHandle(
        nint* target, HandleKind kind = HandleKind.Matrix, [CallerArgumentExpression(nameof(target))] string name = "")
    {
        Arguments.Deref(target, name) = 0;
        _target = target;
        _kind = kind;
    }

    public Status Set(object value)
    {
        *_target = Handles.Add(_kind, value);
        return Status.Ok;
    }
}
