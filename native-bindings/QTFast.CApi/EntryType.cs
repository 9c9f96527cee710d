namespace QTFast.CApi;

/// <summary><c>qtfast_type</c>.</summary>
internal enum EntryType
{
    Real,
    Complex,
}
