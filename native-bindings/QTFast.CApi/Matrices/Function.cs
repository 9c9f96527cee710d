namespace QTFast.CApi.Matrices;

/// <summary>The functions of a matrix that need no argument of their own.</summary>
internal enum Function
{
    Exp,
    Log,
    Sqrt,
}
