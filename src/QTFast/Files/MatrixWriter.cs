namespace QTFast.Files;

/// <summary>Writes one file, key by key. Only <see cref="Finish"/> makes it valid, so a part never reads as a whole.</summary>
internal abstract class MatrixWriter
{
    /// <summary>A writer that has written the version.</summary>
    public static MatrixWriter Start(Stream stream, QtFileFormat format)
    {
        ArgumentNullException.ThrowIfNull(stream);
        MatrixWriter writer = format switch
        {
            QtFileFormat.Json => new JsonMatrixWriter(stream),
            QtFileFormat.Npz => new NpzWriter(stream),
            _ => throw new ArgumentOutOfRangeException(nameof(format), "The format is Json or Npz."),
        };
        writer.Integers(Keys.Version, Keys.CurrentVersion);
        return writer;
    }

    /// <summary>One integer as a number, or several as a list.</summary>
    public abstract void Integers(string key, params long[] values);

    public void Vector<T>(string key, ReadOnlySpan<T> entries) where T : unmanaged =>
        Matrix<T>(key, new(entries, entries.Length, 1), isFlat: true);

    /// <summary>A matrix, or its only column as a flat list. The key of an empty one is left out.</summary>
    public void Matrix<T>(string key, ReadOnlyMatrixSpan<T> entries, bool isFlat = false) where T : unmanaged
    {
        if (!entries.IsEmpty)
            Write(key, entries, isFlat);
    }

    public abstract void Finish();

    protected abstract void Write<T>(string key, ReadOnlyMatrixSpan<T> entries, bool isFlat) where T : unmanaged;
}
