namespace QTFast.Files;

/// <summary>
/// A file does not hold the matrix that was asked for, or leaves its meaning in doubt. The message names the file, the place
/// in it and the cause.
/// </summary>
public sealed class QtFileException : IOException
{
    internal QtFileException(string message, Exception? cause = null) : base(message, cause)
    {
    }
}
