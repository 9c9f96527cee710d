using System.IO.Compression;

namespace QTFast.Files;

/// <summary>Reads a zip archive of .npy arrays, one for each key.</summary>
internal static class NpzReader
{
    public static bool Recognises(ReadOnlySpan<byte> bytes) => bytes.StartsWith("PK"u8);

    public static Contents Read(ArraySegment<byte> bytes, InputFile input)
    {
        var contents = new Contents(input);
        string place = "zip directory";
        try
        {
            using var stream = new BoundedStream(bytes, input);
            using var archive = new ZipArchive(stream, ZipArchiveMode.Read);

            // The version goes first, since a newer file may have keys that this reader does not know.
            ZipArchiveEntry[] entries = [.. archive.Entries.OrderBy(entry => Keys.Find(NameOf(entry)) != Keys.Version)];
            stream.BytesLeft = long.MaxValue;
            foreach (ZipArchiveEntry entry in entries)
            {
                string key = Keys.Find(NameOf(entry)) ?? throw input.Error(Keys.Unknown(NameOf(entry)));
                place = key;
                if (contents.Has(key))
                    throw input.Error(Keys.Repeated(key));
                if (entry.IsEncrypted)
                    throw input.Error(key, "the array is encrypted");
                using Stream array = entry.Open();
                contents.Add(key, new NpyReader(entry, array, key, input).Read());
            }
            return contents;
        }
        catch (Exception exception)
            when (exception is InvalidDataException or ArgumentOutOfRangeException or (IOException and not QtFileException))
        {
            // The bytes are in memory, so a failed read or seek comes from the archive's own offsets.
            throw input.Error(place, "the archive is damaged, cut short, or packed by a method other than deflate", exception);
        }
    }

    private static string NameOf(ZipArchiveEntry entry) =>
        entry.FullName.EndsWith(".npy", StringComparison.OrdinalIgnoreCase) ? entry.FullName[..^".npy".Length] : entry.FullName;

    /// <summary>
    /// Bounds the bytes that are read. <see cref="ZipArchive"/> makes an object for each directory record before it shows any,
    /// and millions of them would fill the heap.
    /// </summary>
    private sealed class BoundedStream(ArraySegment<byte> bytes, InputFile input)
        : MemoryStream(bytes.Array!, bytes.Offset, bytes.Count, false)
    {
        /// <summary>At first, far more than the directory of a matrix file needs.</summary>
        public long BytesLeft { get; set; } = 1 << 20;

        // In a derived class, MemoryStream's other block reads come here.
        public override int Read(byte[] buffer, int offset, int count)
        {
            int read = base.Read(buffer, offset, count);
            BytesLeft -= read;
            return BytesLeft >= 0 ? read : throw input.Error("zip directory", "it has far more entries than keys");
        }
    }
}
