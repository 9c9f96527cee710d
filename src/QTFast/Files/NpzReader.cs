using System.IO.Compression;

namespace QTFast.Files;

/// <summary>Reads a zip archive of .npy arrays, one for each key.</summary>
internal static class NpzReader
{
    private const string Extension = ".npy";

    public static bool Recognises(ReadOnlySpan<byte> bytes) => bytes.StartsWith("PK"u8);

    public static Contents Read(ArraySegment<byte> bytes, Source source)
    {
        var contents = new Contents(source);
        string place = "zip directory";
        try
        {
            using var stream = new RationedStream(bytes, source);
            using var archive = new ZipArchive(stream, ZipArchiveMode.Read);
            ZipArchiveEntry[] entries = [.. archive.Entries.OrderBy(entry => Keys.Find(NameOf(entry)) != Keys.Version)];
            stream.Ration = long.MaxValue;
            foreach (ZipArchiveEntry entry in entries)
            {
                string key = place = Keys.Find(NameOf(entry)) ?? throw source.Error(Keys.Unknown(NameOf(entry)));
                if (contents.Has(key))
                    throw source.Error(Keys.Repeated(key));
                if (entry.IsEncrypted)
                    throw source.Error(key, "the array is encrypted");
                using Stream array = entry.Open();
                contents.Add(key, new NpyReader(entry, array, key, source).Read());
            }
            return contents;
        }
        catch (Exception exception)
            when (exception is InvalidDataException or ArgumentOutOfRangeException or (IOException and not QtFileException))
        {
            // The bytes are in memory, so a failed read or seek comes from the archive's own offsets.
            throw source.Error(place, "the archive is damaged, cut short, or packed by a method other than deflate", exception);
        }
    }

    private static string NameOf(ZipArchiveEntry entry) =>
        entry.FullName.EndsWith(Extension, StringComparison.OrdinalIgnoreCase)
            ? entry.FullName[..^Extension.Length]
            : entry.FullName;

    /// <summary>
    /// Bounds the bytes that are read. <see cref="ZipArchive"/> makes an object for each directory record before it shows any,
    /// and millions of them would fill the heap.
    /// </summary>
    private sealed class RationedStream(ArraySegment<byte> bytes, Source source)
        : MemoryStream(bytes.Array!, bytes.Offset, bytes.Count, false)
    {
        public long Ration { get; set; } = 1 << 20;

        // In a derived class, MemoryStream's other block reads come here.
        public override int Read(byte[] buffer, int offset, int count)
        {
            int read = base.Read(buffer, offset, count);
            return (Ration -= read) >= 0 ? read : throw source.Error("zip directory", "it has far more entries than keys");
        }
    }
}
