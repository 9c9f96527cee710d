using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace QTFast.Files;

/// <summary>Writes JSON with one list of numbers on each line, a layout that System.Text.Json does not offer.</summary>
[SuppressMessage("Design", "CA1001", Justification = "The text writer holds only a buffer; the stream is the caller's.")]
internal sealed class JsonMatrixWriter(Stream stream) : MatrixWriter
{
    private const int BufferLength = 1 << 14, LongestNumber = 32;

    private readonly StreamWriter _text = new(stream, bufferSize: BufferLength, leaveOpen: true);
    private char _beforeKey = '{';

    public override void Integers(string key, params long[] values)
    {
        string list = string.Join(',', values.Select(value => Text.Of($"{value}")));
        WriteKey(key);
        _text.Write(values.Length == 1 ? list : $"[{list}]");
    }

    public override void Finish()
    {
        _text.Write("\n}\n");
        _text.Flush();
    }

    protected override void Write<T>(string key, ReadOnlyMatrixSpan<T> entries, bool isFlat)
    {
        WriteKey(key);
        if (!Scalar.IsComplex<T>())
        {
            WriteArray(entries, isFlat, Scalar.Real, "\n  ");
            return;
        }
        _text.Write("{\n    \"re\": ");
        WriteArray(entries, isFlat, Scalar.Real, "\n    ");
        _text.Write(",\n    \"im\": ");
        WriteArray(entries, isFlat, Scalar.Imaginary, "\n    ");
        _text.Write("\n  }");
    }

    /// <summary>The real or the imaginary parts, as a flat list or a list of rows.</summary>
    private void WriteArray<T>(ReadOnlyMatrixSpan<T> entries, bool isFlat, Func<T, double> part, string newLine)
        where T : unmanaged
    {
        string startOfRow = isFlat ? "" : newLine + "  [", endOfRow = isFlat ? "" : "]";
        for (int i = 0; i < entries.Rows; i++)
        {
            _text.Write(i == 0 ? '[' : ',');
            _text.Write(startOfRow);
            for (int j = 0; j < entries.Columns; j++)
            {
                if (j > 0)
                    _text.Write(',');
                WriteNumber(part(entries[i, j]));
            }
            _text.Write(endOfRow);
        }
        _text.Write(isFlat ? "]" : newLine + "]");
    }

    /// <summary>The fewest digits that read back exactly. Python would read -0 as an integer, and lose its sign.</summary>
    private void WriteNumber(double number)
    {
        Span<char> digits = stackalloc char[LongestNumber];
        number.TryFormat(digits, out int length, provider: CultureInfo.InvariantCulture);
        _text.Write(digits[..length] is "-0" ? "-0.0" : digits[..length]);
    }

    private void WriteKey(string key)
    {
        _text.Write($"{_beforeKey}\n  \"{key}\": ");
        _beforeKey = ',';
    }
}
