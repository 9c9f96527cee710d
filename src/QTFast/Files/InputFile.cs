using QTFast.Native.Files;

namespace QTFast.Files;

/// <summary>One file as it is read: its name for messages, and what is left of its limits.</summary>
internal sealed class InputFile(string name, QtContext context)
{
    /// <summary>The most characters of a file's own text that a message repeats.</summary>
    public const int QuotedLength = 40;

    private const int SmallestBuffer = 4096;

    private double _unpackedBytes;

    /// <summary>Its limits bound the reading, and the matrix will carry it.</summary>
    public QtContext Context => context;

    /// <summary>A fault of the file as a whole.</summary>
    public QtFileException Error(string cause, Exception? inner = null) => new($"{Text.Printable(name)}: {cause}.", inner);

    public QtFileException Error(string place, string cause, Exception? inner = null) =>
        new($"{Text.Printable(name)}, {place}: {cause}.", inner);

    /// <summary>Runs <paramref name="read"/>, and names the file in the failures that come from outside the readers.</summary>
    public TResult WithNameInErrors<TResult>(Func<TResult> read)
    {
        try
        {
            return read();
        }
        catch (LimitExceededException exception)
        {
            throw new LimitExceededException($"{Text.Printable(name)}: {exception.Message}");
        }
        catch (OverflowException exception)
        {
            throw Error("the numbers are finite, but the matrix that they add up to overflows a double", exception);
        }
    }

    /// <summary>Opens the file of this name, which should be <paramref name="what"/>.</summary>
    public FileStream Open(string what) => SystemPath.IsDirectory(name)
        ? throw Error($"this is a directory, not {what}")
        : new(SystemPath.ForOpening(name), FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);

    /// <summary>Everything from the stream's position to its end. Its length is a hint: pipes and devices have none.</summary>
    public ArraySegment<byte> ReadAll(Stream stream)
    {
        long most = Math.Min(context.Limits.MaxFileBytes, Array.MaxLength - 1);
        long expected = stream.CanSeek ? stream.Length - stream.Position : 0;
        LimitChecks.Require(expected, most, "bytes in a file", nameof(Limits.MaxFileBytes));
        byte[] bytes = GC.AllocateUninitializedArray<byte>((int)Math.Min(Math.Max(expected, SmallestBuffer), most) + 1);
        int count = 0;
        while (true)
        {
            count += stream.ReadAtLeast(bytes.AsSpan(count), bytes.Length - count, throwOnEndOfStream: false);
            LimitChecks.Require(count, most, "or more bytes in a file", nameof(Limits.MaxFileBytes));
            if (count < bytes.Length)
                return new(bytes, 0, count);
            Array.Resize(ref bytes, (int)Math.Min(4L * count, most + 1));
        }
    }

    /// <summary>The most numbers that the next array under <paramref name="key"/> may hold.</summary>
    public int EntriesLeft(string key) =>
        (int)Math.Min(Capacity(key).Entries, (context.Limits.MaxUnpackedBytes - _unpackedBytes) / sizeof(double));

    /// <summary>Counts an array against the limits. Each entry unpacks to <paramref name="parts"/> doubles.</summary>
    public void Reserve(string key, double entries, int parts = 1)
    {
        (long most, string limit) = Capacity(key);
        LimitChecks.Require(entries, most, $"or more entries in \"{key}\"", limit);
        _unpackedBytes += entries * parts * sizeof(double);
        LimitChecks.Require(
            _unpackedBytes, context.Limits.MaxUnpackedBytes, "or more bytes of unpacked arrays", nameof(Limits.MaxUnpackedBytes));
    }

    /// <summary>Text from a file, cut short and safe to print.</summary>
    public static string Quote(string text) =>
        $"\"{Text.Printable(text.Length > QuotedLength ? text[..QuotedLength] + "..." : text)}\"";

    private (long Entries, string Limit) Capacity(string key) => key switch
    {
        Keys.Column or Keys.Row => (context.Limits.MaxSymbolLength, nameof(Limits.MaxSymbolLength)),
        Keys.Limit => (context.Limits.MaxSupport, nameof(Limits.MaxSupport)),
        _ => (Math.Min(context.Limits.MaxFactorBytes / sizeof(double), Array.MaxLength / 2), nameof(Limits.MaxFactorBytes)),
    };
}
