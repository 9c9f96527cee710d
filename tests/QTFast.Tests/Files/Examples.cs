using System.Globalization;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using QTFast.Files;

namespace QTFast.Tests.Files;

/// <summary>Files for tests to read, and ways to look at what was read.</summary>
internal static class Examples
{
    public static string Fixture(string name) => Path.Join(TestContext.CurrentContext.TestDirectory, "Files", "Fixtures", name);

    /// <summary>JSON in UTF-8, with single quotes standing for double ones.</summary>
    public static byte[] Json(string text) => Encoding.UTF8.GetBytes(text.Replace('\'', '"'));

    public static StoredMatrix Read(byte[] bytes, Limits? limits = null) =>
        QtFile.Read(new MemoryStream(bytes), QtContext.Default with { Limits = limits ?? new() });

    public static byte[] Bytes(Action<Stream> write)
    {
        using var stream = new MemoryStream();
        write(stream);
        return stream.ToArray();
    }

    /// <summary>A version 1.0 .npy array, made without the library's writer.</summary>
    public static byte[] Npy(string header, params double[] entries) =>
    [
        0x93, .. "NUMPY"u8, 1, 0, (byte)header.Length, (byte)(header.Length >> 8), .. Encoding.ASCII.GetBytes(header),
        .. MemoryMarshal.AsBytes(entries.AsSpan()),
    ];

    public static string Header(string shape, string type = "<f8") =>
        $"{{'descr': '{type}', 'fortran_order': False, 'shape': {shape}, }}\n";

    public static byte[] Zip(params (string Name, byte[] Bytes)[] entries) => Zip(CompressionLevel.NoCompression, entries);

    public static byte[] Zip(CompressionLevel level, params (string Name, byte[] Bytes)[] entries) => Bytes(stream =>
    {
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        foreach ((string name, byte[] bytes) in entries)
        {
            ZipArchiveEntry entry = archive.CreateEntry(name, level);
            entry.LastWriteTime = new(2000, 1, 1, 0, 0, 0, TimeSpan.Zero);
            using Stream content = entry.Open();
            content.Write(bytes);
        }
    });

    /// <summary>The leading 3×3 block: rows parted by semicolons.</summary>
    public static string Corner(this StoredMatrix stored)
    {
        Complex[,] block = stored.IsFinite ? stored.AsFinite<Complex>().Section(3, 3) : stored.As<Complex>().Section(3, 3);
        return string.Join("; ", block.Cast<Complex>().Select(Show).Chunk(3).Select(row => string.Join(' ', row)));

        static string Show(Complex z) =>
            string.Create(CultureInfo.InvariantCulture, $"{z.Real + 0.0}{z.Imaginary + 0.0:+0.###i;-0.###i;''}");
    }

    public static string Refusal(byte[] bytes) => Assert.Throws<QtFileException>(() => Read(bytes).Corner())!.Message;
}

/// <summary>A stream like a pipe: it cannot seek, and gives a few bytes at a time.</summary>
internal sealed class Trickle(Stream inner) : Stream
{
    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count) => inner.Read(buffer, offset, Math.Min(count, 7));

    public override void Write(byte[] buffer, int offset, int count) => inner.Write(buffer, offset, count);

    public override void Flush() => inner.Flush();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}
