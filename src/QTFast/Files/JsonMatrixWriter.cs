using System.Buffers;
using System.Text;
using System.Text.Json;

namespace QTFast.Files;

/// <summary>
/// Writes JSON with one list of numbers on each line. <see cref="Utf8JsonWriter"/> writes the lists; the frame around them is
/// written here, since it would put every number on a line of its own, or all on one.
/// </summary>
internal sealed class JsonMatrixWriter(Stream stream) : IMatrixWriter
{
    private const int PieceBytes = 1 << 16;

    private readonly ArrayBufferWriter<byte> _buffer = new();
    private string _beforeKey = "{";

    public void Integers(string key, params ReadOnlySpan<long> values)
    {
        string list = string.Join(',', values.ToArray().Select(value => Text.Of($"{value}")));
        Key(key);
        Put(values.Length == 1 ? list : $"[{list}]");
    }

    public void Array<T>(string key, ReadOnlyMatrixSpan<T> entries, bool isFlat) where T : unmanaged
    {
        Key(key);
        if (!Scalar.IsComplex<T>())
        {
            Part(entries, isFlat, imaginary: false, "\n  ");
            return;
        }
        Put("{\n    \"re\": ");
        Part(entries, isFlat, imaginary: false, "\n    ");
        Put(",\n    \"im\": ");
        Part(entries, isFlat, imaginary: true, "\n    ");
        Put("\n  }");
    }

    public void Finish()
    {
        Put("\n}\n");
        Drain();
    }

    private void Part<T>(ReadOnlyMatrixSpan<T> entries, bool isFlat, bool imaginary, string newLine) where T : unmanaged
    {
        using var json = new Utf8JsonWriter(_buffer);
        if (isFlat)
        {
            List(json, entries, imaginary);
            return;
        }
        string beforeRow = newLine + "  ";
        for (int i = 0; i < entries.Rows; i++)
        {
            Put(i == 0 ? "[" : ",");
            Put(beforeRow);
            List(json, entries.SliceRows(i, 1), imaginary);
        }
        Put(newLine + "]");
    }

    /// <summary>One row or one column.</summary>
    private void List<T>(Utf8JsonWriter json, ReadOnlyMatrixSpan<T> line, bool imaginary) where T : unmanaged
    {
        json.WriteStartArray();
        for (int j = 0; j < line.Columns; j++)
        {
            foreach (T entry in line.Column(j))
            {
                // Python reads -0 as an integer, which has no sign.
                double number = imaginary ? Scalar.Imaginary(entry) : Scalar.Real(entry);
                if (number == 0 && double.IsNegative(number))
                    json.WriteRawValue("-0.0"u8, skipInputValidation: true);
                else
                    json.WriteNumberValue(number);
                if (_buffer.WrittenCount >= PieceBytes)
                {
                    json.Flush();
                    Drain();
                }
            }
        }
        json.WriteEndArray();
        json.Flush();
        json.Reset();
    }

    private void Key(string key)
    {
        Put($"{_beforeKey}\n  \"{key}\": ");
        _beforeKey = ",";
    }

    private void Put(string text) => Encoding.UTF8.GetBytes(text, _buffer);

    private void Drain()
    {
        stream.Write(_buffer.WrittenSpan);
        _buffer.ResetWrittenCount();
    }
}
