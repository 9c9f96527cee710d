namespace QTFast.CApi;

/// <summary><c>qtfast_status</c>.</summary>
internal enum Status
{
    Ok,
    InvalidHandle,
    InvalidArgument,
    NoUniqueSolution,
    NotConverged,
    LimitExceeded,
    OutOfRange,
    FileError,
    BackendUnavailable,
    OutOfMemory,
    Cancelled,
    UnsupportedCpu,
    InternalError,
}
