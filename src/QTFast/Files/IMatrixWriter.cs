namespace QTFast.Files;

/// <summary>Writes one file, key by key. Only <see cref="Finish"/> makes it valid, so a part never reads as a whole.</summary>
internal interface IMatrixWriter
{
    /// <summary>One integer as a number, or several as a list.</summary>
    void Integers(string key, params ReadOnlySpan<long> values);

    /// <summary>A matrix; or, if <paramref name="isFlat"/>, its only column as a list.</summary>
    void Array<T>(string key, ReadOnlyMatrixSpan<T> entries, bool isFlat) where T : unmanaged;

    void Finish();
}
