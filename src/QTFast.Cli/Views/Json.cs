using System.Buffers;
using System.Text.Json;

namespace QTFast.Cli.Views;

/// <summary>The JSON of reports. A number that is not finite, which JSON cannot hold, is written as null.</summary>
internal static class Json
{
    public static byte[] Object(Action<Utf8JsonWriter> properties)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, new() { Indented = true, NewLine = "\n" }))
        {
            json.WriteStartObject();
            properties(json);
            json.WriteEndObject();
        }
        return [.. buffer.WrittenSpan, (byte)'\n'];
    }

    public static void WriteFinite(this Utf8JsonWriter json, string name, double value)
    {
        json.WritePropertyName(name);
        WriteValue(json, value);
    }

    public static void WriteNumbers(this Utf8JsonWriter json, string name, IEnumerable<double> values)
    {
        json.WriteStartArray(name);
        foreach (double value in values)
            WriteValue(json, value);
        json.WriteEndArray();
    }

    /// <summary>A complex array, as in matrix files.</summary>
    public static void WriteNumbers(this Utf8JsonWriter json, string name, IReadOnlyCollection<Complex> values)
    {
        json.WriteStartObject(name);
        json.WriteNumbers("re", values.Select(z => z.Real));
        json.WriteNumbers("im", values.Select(z => z.Imaginary));
        json.WriteEndObject();
    }

    public static void WriteObjects<TItem>(
        this Utf8JsonWriter json, string name, IEnumerable<TItem> items, Action<TItem> properties)
    {
        json.WriteStartArray(name);
        foreach (TItem item in items)
        {
            json.WriteStartObject();
            properties(item);
            json.WriteEndObject();
        }
        json.WriteEndArray();
    }

    private static void WriteValue(Utf8JsonWriter json, double value)
    {
        if (double.IsFinite(value))
            json.WriteNumberValue(value);
        else
            json.WriteNullValue();
    }
}
