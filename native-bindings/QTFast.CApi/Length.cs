namespace QTFast.CApi;

/// <summary><c>qtfast_length</c>.</summary>
internal enum Length
{
    First,
    Second,
    Total,
}
