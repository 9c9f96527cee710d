namespace QTFast.CApi;

/// <summary>What a handle names.</summary>
internal enum HandleKind
{
    Context,
    Matrix,
    Solver,
    Operator,
    Factorization,
    Spectrum,
    Queues,
}
