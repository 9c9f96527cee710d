namespace QTFast.CApi;

/// <summary><c>qtfast_norm</c>.</summary>
internal enum Norm
{
    Infinity,
    One,
    Two,
    Frobenius,
}
