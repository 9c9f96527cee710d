namespace QTFast.TwoCorners;

/// <summary>A very tall block that is zero but for the rows from <paramref name="Start"/> on that are stored.</summary>
internal readonly record struct Strip<T>(Block<T> Block, long Start) where T : unmanaged, INumberBase<T>
{
    public long End => Start + Block.Rows;

    public bool IsEmpty => Block.IsEmpty;

    /// <summary>The strip that ends just above row <paramref name="end"/>.</summary>
    public static Strip<T> Ending(Block<T> block, long end) => new(block, end - block.Rows);

    /// <summary>A view of the stored rows from <paramref name="start"/> up to <paramref name="end"/>.</summary>
    public Strip<T> Within(long start, long end)
    {
        (start, end) = (Math.Max(start, Start), Math.Min(end, End));
        return start < end && !IsEmpty ? new(Block.SliceRows((int)(start - Start), (int)(end - start)), start) : default;
    }

    /// <summary>A view without the zero rows at either end.</summary>
    public Strip<T> Tightened()
    {
        (int first, int end) = (Block.Rows, 0);
        for (int k = 0; k < Block.Columns; k++)
        {
            ReadOnlySpan<T> column = Block.Column(k);
            first = column[..first].IndexOfAnyExcept(T.Zero) is >= 0 and var i ? i : first;
            end += column[end..].LastIndexOfAnyExcept(T.Zero) + 1;
        }
        return Within(Start + first, Start + end);
    }

    /// <summary>The rows from 0 to the last that is stored.</summary>
    public Block<T> FromTop(Workspace into)
    {
        if (Start == 0)
            return Block;
        Block<T> all = into.Zeros<T>((int)End, Block.Columns);
        Block.Span.CopyTo(all.SliceRows((int)Start, Block.Rows));
        return all;
    }

    /// <summary>The strip upside down, among so many <paramref name="rows"/>.</summary>
    public Strip<T> Flipped(long rows, Workspace into)
    {
        Block<T> flipped = into.Copy<T>(Block);
        for (int k = 0; k < flipped.Columns; k++)
            flipped.Column(k).Reverse();
        return new(flipped, rows - End);
    }

    /// <summary>Xᵀ Y; empty if the two share no row.</summary>
    public Block<T> Inner(Engine engine, in Strip<T> y, Workspace into) => Within(y.Start, y.End) is { IsEmpty: false } shared
        ? engine.Inner(shared.Block, y.Within(Start, End).Block, into)
        : default;
}
