using System.IO.Compression;
using QTFast.Files;
using static QTFast.Tests.Files.Examples;

namespace QTFast.Tests.Files;

public sealed class FileLimitTests
{
    private static readonly (string Name, Func<int, Limits> With, int Needed)[] s_limits =
    [
        (nameof(Limits.MaxSymbolLength), n => new() { MaxSymbolLength = n }, 4),
        (nameof(Limits.MaxSupport), n => new() { MaxSupport = n }, 3),
        (nameof(Limits.MaxRank), n => new() { MaxRank = n }, 2),
        (nameof(Limits.MaxFactorBytes), n => new() { MaxFactorBytes = n }, 6 * 8),
        (nameof(Limits.MaxUnpackedBytes), n => new() { MaxUnpackedBytes = n }, 16 * 8),
    ];

    [Test]
    public void Each_limit_admits_what_it_says_and_no_more([Values] QtFileFormat format)
    {
        byte[] file = format == QtFileFormat.Npz
            ? File.ReadAllBytes(Fixture("numpy-compressed.npz"))
            : Json("{'column': [3, 1], 'row': [3, 0, 2], 'u': [[1, 2], [3, 4], [5, 6]], 'v': [[7, 8], [9, 10]], 'limit': 1}");
        foreach ((string name, Func<int, Limits> with, int needed) in
            s_limits.Append((nameof(Limits.MaxFileBytes), n => new() { MaxFileBytes = n }, file.Length)))
        {
            Assert.That(Read(file, with(needed)).As<double>()[0, 0], Is.EqualTo(27), name);
            Assert.That(Exceeded(() => Read(file, with(needed - 1))), Does.StartWith("The stream: ").And.Contain($"({name})"));
        }
    }

    [Test]
    public void Widening_to_complex_counts_against_the_limits()
    {
        StoredMatrix stored = Read(Json("{'correction': [[1, 2], [3, 4]]}"), new() { MaxFactorBytes = 32 });
        Assert.That(Exceeded(() => stored.As<Complex>()), Does.StartWith("The stream: ").And.Contain("MaxFactorBytes"));
    }

    [TestCase("row", "(1000000000000,)", "MaxSymbolLength")]
    [TestCase("limit", "(5000000,)", "MaxSupport")]
    [TestCase("u", "(4294967296, 4294967296)", "MaxFactorBytes")]
    public void A_huge_declared_shape_takes_no_memory(string key, string shape, string limit)
    {
        byte[] file = Zip((key + ".npy", Npy(Header(shape), 1)));
        Assert.That(Exceeded(() => Read(file)), Does.Contain(limit));
    }

    [Test]
    public void A_zip_bomb_is_refused_before_it_is_unpacked()
    {
        // One byte for each entry, which unpacks to eight.
        byte[] file = Zip(CompressionLevel.Fastest, ("u.npy", Npy(Header("(2000000, 2)", "|u1"), new double[500_000])));
        Assert.That(Exceeded(() => Read(file, new() { MaxUnpackedBytes = 10_000_000 })), Does.Contain("MaxUnpackedBytes"));
    }

    [Test]
    public void A_long_list_is_refused_before_its_end()
    {
        byte[] file = Json("{'row': [" + string.Concat(Enumerable.Repeat("0,", 100_000)));
        Assert.That(Exceeded(() => Read(file, new() { MaxSymbolLength = 100 })), Does.Contain("101 or more entries in \"row\""));
    }

    [Test]
    public void An_endless_stream_is_refused()
    {
        QtContext context = QtContext.Default with { Limits = new() { MaxFileBytes = 100_000 } };
        Assert.That(Exceeded(() => QtFile.Read(new Trickle(new Endless()), context)), Does.Contain("MaxFileBytes"));
        Assert.That(Exceeded(() => QtFile.Read(new Endless(), context)), Does.Contain("MaxFileBytes"));
    }

    [Test]
    public void A_directory_of_very_many_entries_is_not_read_to_its_end()
    {
        byte[] file = Zip([.. Enumerable.Repeat((new string('x', 1000), Array.Empty<byte>()), 1500)]);
        Assert.That(Refusal(file), Does.Contain("far more entries"));
    }

    /// <summary>The message of a refusal that must come before much memory is taken.</summary>
    private static string Exceeded(Action read)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        string message = Assert.Throws<LimitExceededException>(() => read())!.Message;
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(2_000_000));
        return message;
    }

    /// <summary>Like some devices, it can seek, says that it is empty, and never ends.</summary>
    private sealed class Endless : MemoryStream
    {
        public override int Read(byte[] buffer, int offset, int count)
        {
            buffer.AsSpan(offset, count).Fill((byte)' ');
            return count;
        }
    }
}
