namespace QTFast.CApi;

/// <summary><c>qtfast_shape</c>.</summary>
internal readonly record struct Shape(
    EntryType Type, long ColumnLength, long RowLength, long Rank, long URows, long VRows, long LimitLength);
