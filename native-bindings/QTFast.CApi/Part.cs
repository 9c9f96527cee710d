namespace QTFast.CApi;

/// <summary><c>qtfast_part</c>.</summary>
internal enum Part
{
    Column,
    Row,
    U,
    V,
    Limit,
    W,
    Z,
}
