namespace QTFast.CApi;

/// <summary>The structs that can grow. The caller's may be shorter than ours, or longer, and gives its size.</summary>
internal static unsafe class Sized
{
    /// <summary>Far more than any of them will need. It catches a size that was never set.</summary>
    private const long Largest = 4096;

    /// <summary>A field that the caller lacks is zero. One that we lack must be, since we could not honour it.</summary>
    public static T Read<T>(void* source, int sizeAt = 0, [CallerArgumentExpression(nameof(source))] string name = "")
        where T : unmanaged
    {
        Span<byte> given = Bytes(source, sizeAt, name);
        int known = Math.Min(given.Length, sizeof(T));
        if (given[known..].ContainsAnyExcept((byte)0))
            throw new ArgumentException($"'{name}' sets a field that only a newer QTFast has.");
        T value = default;
        given[..known].CopyTo(new(&value, known));
        return value;
    }

    /// <summary>Writes the fields after the size that the caller has, and zeros for those that we lack.</summary>
    public static void Write<T>(T* target, T value, [CallerArgumentExpression(nameof(target))] string name = "")
        where T : unmanaged
    {
        Span<byte> fields = Bytes(target, 0, name)[sizeof(long)..];
        fields.Clear();
        new Span<byte>((long*)&value + 1, Math.Min(fields.Length, sizeof(T) - sizeof(long))).CopyTo(fields);
    }

    private static Span<byte> Bytes(void* start, int sizeAt, string name)
    {
        Deref((byte*)start, name);
        long size = *(long*)((byte*)start + sizeAt);
        return size > sizeAt && size <= Largest && size % sizeof(long) == 0
            ? new(start, (int)size)
            : throw new ArgumentException($"The size of '{name}' is {size}; set it to the sizeof of the struct.");
    }
}
