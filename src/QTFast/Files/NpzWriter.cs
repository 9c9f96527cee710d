using System.Diagnostics.CodeAnalysis;
using System.IO.Compression;
using System.Runtime.InteropServices;

namespace QTFast.Files;

/// <summary>Writes arrays as they lie in memory, without compression, which is slow and gains little on doubles.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Disposing of the archive would complete it, which only Finish may do.")]
internal sealed class NpzWriter(Stream stream) : MatrixWriter
{
    private static readonly string s_order = BitConverter.IsLittleEndian ? "<" : ">";

    private readonly ZipArchive _archive = new(stream, ZipArchiveMode.Create, leaveOpen: true);

    public override void Integers(string key, params long[] values)
    {
        using Stream array = Open(key, new(s_order + "i8", ByColumn: false, values.Length == 1 ? [] : [values.Length]));
        array.Write(MemoryMarshal.AsBytes(values.AsSpan()));
    }

    protected override void Write<T>(string key, ReadOnlyMatrixSpan<T> entries, long[] shape)
    {
        string type = s_order + (Scalar.IsComplex<T>() ? "c16" : "f8");
        using Stream array = Open(key, new(type, ByColumn: shape.Length > 1, shape));
        for (int j = 0; j < entries.Columns; j++)
            array.Write(MemoryMarshal.AsBytes(entries.Column(j)));
    }

    public override void Finish() => _archive.Dispose();

    private Stream Open(string key, NpyHeader header)
    {
        // With a fixed date, one matrix always gives the same bytes.
        ZipArchiveEntry entry = _archive.CreateEntry(key + ".npy", CompressionLevel.NoCompression);
        entry.LastWriteTime = new(1980, 1, 1, 0, 0, 0, TimeSpan.Zero);
        Stream array = entry.Open();
        array.Write(header.ToBytes());
        return array;
    }
}
