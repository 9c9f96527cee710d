using System.IO.Compression;
using System.Text;
using QTFast.Files;
using static QTFast.Tests.Files.Examples;

namespace QTFast.Tests.Files;

/// <summary>Damaged files give a matrix or a documented exception. QTFAST_FUZZ_ROUNDS asks for a longer run.</summary>
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class FuzzTests
{
    private static readonly int s_rounds =
        int.TryParse(Environment.GetEnvironmentVariable("QTFAST_FUZZ_ROUNDS"), out int n) ? n : 1500;

    private static readonly string[] s_words =
    [
        "[", "]", "{", "}", "(", ")", ",", ":", "\"", "'", "-", "0", "[]", "[[]]", "e308", "e-320", "99999999999",
        "null", "NaN", "/*", "*/", "//", "\r", "\\u", "\\udc00", "\0", "True",
        "\"size\":[2,9],", "\"correction\":[[1,2]],", "\"bottom_correction\":1e308,", "\"version\":",
    ];

    private readonly Random _random = new(6);

    [Test]
    public void Damaged_JSON()
    {
        byte[][] files = Files("*.json");
        Run(() => Damaged(_random.Next(8) == 0 ? Encoding.Convert(Encoding.UTF8, Encoding.Unicode, Pick(files)) : Pick(files)));
    }

    [Test]
    public void Damaged_archives_are_never_misread()
    {
        byte[][] files = [.. Files("v1-*.npz"), .. Files("numpy-co*.npz"), .. Files("numpy-versions.npz")];
        byte[] sound = [];
        Run(() => Damaged(sound = Pick(files)), stored => Assert.That(stored.Corner(), Is.EqualTo(Read(sound).Corner())));
    }

    [Test]
    public void Damaged_arrays_under_a_sound_checksum()
    {
        (string Name, byte[] Bytes)[][] archives =
        [
            .. Files("*.npz").Select(file => new ZipArchive(new MemoryStream(file)).Entries
                .Select(entry => (entry.Name, Bytes(entry.Open().CopyTo))).ToArray()),
        ];
        Run(() =>
        {
            (string Name, byte[] Bytes)[] entries = [.. Pick(archives)];
            ref (string Name, byte[] Bytes) entry = ref entries[_random.Next(entries.Length)];
            entry = _random.Next(4) == 0 ? (Pick(Keys.All), entry.Bytes) : (entry.Name, Damaged(entry.Bytes));
            return Zip(entries);
        });
    }

    [TestCase("v1-finite.json", 2)]
    [TestCase("v1-limit.npz", 1)]
    public void No_file_that_is_cut_short_is_read(string name, int needed)
    {
        byte[] file = File.ReadAllBytes(Fixture(name));
        for (int length = 0; length <= file.Length - needed; length++)
            Assert.That(() => Read(file[..length]), Throws.TypeOf<QtFileException>(), $"{length} bytes");
    }

    private static byte[][] Files(string pattern) =>
        [.. Directory.GetFiles(Fixture(""), pattern).Order(StringComparer.Ordinal).Select(File.ReadAllBytes)];

    private static void Run(Func<byte[]> next, Action<StoredMatrix>? check = null)
    {
        int read = 0;
        for (int round = 0; round < s_rounds; round++)
        {
            byte[] file = next();
            try
            {
                StoredMatrix stored = Read(file);
                _ = (stored.IsFinite, stored.IsComplex) switch
                {
                    (true, _) => stored.AsFinite<Complex>()[0, 0],
                    (_, true) => stored.As<Complex>()[0, 0],
                    _ => stored.As<double>()[0, 0],
                };
                check?.Invoke(stored);
                read++;
            }
            catch (Exception exception)
            {
                bool isClean = exception.Message.Length < 600 && !exception.Message.Any(char.IsControl);
                if (exception is not (QtFileException or LimitExceededException) || !isClean)
                    Assert.Fail($"{exception}\non the file {Convert.ToBase64String(file)}");
            }
        }
        Assert.That(read, Is.InRange(s_rounds / 100, s_rounds - s_rounds / 100), "Some damage, but not all, should be fatal.");
    }

    private TItem Pick<TItem>(IReadOnlyList<TItem> items) => items[_random.Next(items.Count)];

    private byte[] Damaged(byte[] file)
    {
        do
        {
            int start = _random.Next(file.Length + 1), end = Math.Min(file.Length, start + _random.Next(9));
            byte[] middle = _random.Next(6) switch
            {
                0 => [],
                1 => [.. file[start..end], .. file[start..end]],
                2 => [.. Encoding.UTF8.GetBytes(Pick(s_words)), .. file[start..end]],
                3 => [.. file[start..end].Select(_ => (byte)255)],
                4 => [.. file[start..end].Select(_ => (byte)_random.Next(256))],
                _ => [.. file[start..end].Select((x, k) => k == 0 ? (byte)(x ^ (1 << _random.Next(8))) : x)],
            };
            file = [.. file[..start], .. middle, .. file[end..]];
        }
        while (_random.Next(3) == 0);
        return file;
    }
}
