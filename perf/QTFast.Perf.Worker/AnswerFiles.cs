using System.Runtime.InteropServices;

namespace QTFast.Perf.Worker;

/// <summary>The files in which an answer goes back to the suite. Each operation writes those that it needs.</summary>
internal sealed record AnswerFiles(string Folder)
{
    public string Matrix => Path.Combine(Folder, "x.npz");

    public string Gain => Path.Combine(Folder, "gain.npz");

    /// <summary>A list of numbers: the eigenvalues, or the mean of a queue.</summary>
    public string Values => Path.Combine(Folder, "values");

    /// <summary>A list of numbers: the leading entries of each eigenvector in turn, equally many of each.</summary>
    public string Vectors => Path.Combine(Folder, "vectors");

    public static void Write(string path, ReadOnlySpan<Complex> numbers) =>
        File.WriteAllBytes(path, MemoryMarshal.AsBytes(numbers));

    public static Complex[] Read(string path) => MemoryMarshal.Cast<byte, Complex>(File.ReadAllBytes(path)).ToArray();
}
