namespace QTFast.Files;

/// <summary>How a matrix is written. Both formats hold the same keys, and keep every number bit for bit.</summary>
public enum QtFileFormat
{
    /// <summary>A JSON object in UTF-8.</summary>
    Json,

    /// <summary>A NumPy archive, as <c>numpy.savez</c> writes it. It is the smaller and the faster.</summary>
    Npz,
}
