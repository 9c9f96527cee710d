namespace QTFast.CApi;

/// <summary><c>qtfast_description</c>.</summary>
internal unsafe struct Description
{
    public long Size;
    public Shape Shape;
    public long Rows, Columns, BlockRows, BlockColumns, BottomRank, WRows, ZRows;
    public byte* Warning;
}
