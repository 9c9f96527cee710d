using System.Buffers.Binary;

namespace QTFast.Files;

/// <summary>The checksum of a zip entry, which System.IO.Compression writes but does not verify.</summary>
internal static class Crc32
{
    private const uint Polynomial = 0xEDB88320;

    /// <summary>Entry 256 k + b is the remainder of byte b followed by k zero bytes.</summary>
    private static readonly uint[] s_table = MakeTable();

    /// <summary>The checksum of the bytes behind <paramref name="checksum"/>, and then these. That of no bytes is 0.</summary>
    public static uint Append(uint checksum, ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<uint> table = s_table;
        uint crc = ~checksum;
        for (; bytes.Length >= 8; bytes = bytes[8..])
        {
            ulong x = BinaryPrimitives.ReadUInt64LittleEndian(bytes) ^ crc;
            crc = table[7 * 256 + (byte)x] ^ table[6 * 256 + (byte)(x >> 8)] ^ table[5 * 256 + (byte)(x >> 16)]
                ^ table[4 * 256 + (byte)(x >> 24)] ^ table[3 * 256 + (byte)(x >> 32)] ^ table[2 * 256 + (byte)(x >> 40)]
                ^ table[256 + (byte)(x >> 48)] ^ table[(byte)(x >> 56)];
        }
        foreach (byte next in bytes)
            crc = table[(byte)(crc ^ next)] ^ (crc >> 8);
        return ~crc;
    }

    private static uint[] MakeTable()
    {
        uint[] table = new uint[8 * 256];
        for (int i = 0; i < table.Length; i++)
        {
            uint crc = i < 256 ? (uint)i : table[i - 256];
            for (int bit = 0; bit < 8; bit++)
                crc = (crc >> 1) ^ ((crc & 1) * Polynomial);
            table[i] = crc;
        }
        return table;
    }
}
