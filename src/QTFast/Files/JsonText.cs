using System.Text;

namespace QTFast.Files;

/// <summary>The text of a JSON file: its encoding, and places in it as an editor shows them.</summary>
internal static class JsonText
{
    public const int MostBytesInCharacter = 4;

    /// <summary>The text as UTF-8 without a byte-order mark.</summary>
    public static ReadOnlySpan<byte> ToUtf8(ArraySegment<byte> bytes)
    {
        // JSON starts with an ASCII character, so where there is no mark the zeros around it tell the encoding.
        Encoding? encoding = bytes.AsSpan() switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
        ReadOnlySpan<byte> text = encoding is null ? bytes : Transcode(bytes, encoding);
        while (text.StartsWith(Encoding.UTF8.Preamble))
            text = text[Encoding.UTF8.Preamble.Length..];
        return text;
    }

    /// <summary>The line and column of an offset, counted from 1.</summary>
    public static string Place(ReadOnlySpan<byte> text, int offset)
    {
        ReadOnlySpan<byte> before = text[..offset];
        int line = 1 + before.Count((byte)'\n') + before.Count((byte)'\r') - before.Count("\r\n"u8);
        int column = 1 + Encoding.UTF8.GetCharCount(before[(before.LastIndexOfAny("\r\n"u8) + 1)..]);
        return Text.Of($"line {line}, column {column}");
    }

    /// <summary>Where the next token starts, or should: after white space, comments and at most one comma.</summary>
    public static int NextToken(ReadOnlySpan<byte> text, int offset, bool afterValue)
    {
        for (ReadOnlySpan<byte> rest = text[offset..]; ;)
        {
            rest = rest.TrimStart(" \t\r\n"u8);
            int commentLength = rest.StartsWith("/*"u8) ? rest[2..].IndexOf("*/"u8) : -1;
            if (rest.StartsWith("//"u8))
                rest = rest[FirstLine(rest).Length..];
            else if (commentLength >= 0)
                rest = rest[(commentLength + "/**/".Length)..];
            else if (afterValue && rest.StartsWith((byte)','))
            {
                rest = rest[1..];
                afterValue = false;
            }
            else
                return text.Length - rest.Length;
        }
    }

    /// <summary>The start of some text, up to the end of its line: a little more than a message will quote.</summary>
    public static string Excerpt(ReadOnlySpan<byte> text) =>
        Encoding.UTF8.GetString(FirstLine(text[..Math.Min(text.Length, MostBytesInCharacter * (InputFile.QuotedLength + 1))]));

    private static ReadOnlySpan<byte> FirstLine(ReadOnlySpan<byte> text)
    {
        int end = text.IndexOfAny("\r\n"u8);
        return end < 0 ? text : text[..end];
    }

    /// <summary>Goes piece by piece, so that a large file is never held as UTF-16 as well.</summary>
    private static ReadOnlySpan<byte> Transcode(ArraySegment<byte> bytes, Encoding encoding)
    {
        var encoded = new MemoryStream(bytes.Array!, bytes.Offset, bytes.Count);
        using Stream utf8 = Encoding.CreateTranscodingStream(encoded, encoding, Encoding.UTF8);
        using var text = new MemoryStream(bytes.Count / 2);
        utf8.CopyTo(text);
        return text.GetBuffer().AsSpan(0, (int)text.Length);
    }
}
