using System.IO.Compression;
using System.Text;
using QTFast.Files;
using static QTFast.Tests.Files.Examples;

namespace QTFast.Tests.Files;

public sealed class NpzTests
{
    private static readonly byte[] s_pair = Npy(Header("(2,)"), 1, 2);

    [TestCase("{'descr': '<f8', 'fortran_order': False, 'shape': (2, 2), }", "1 2 0; 3 4 0; 0 0 0")]
    [TestCase("{\"shape\":(2L,2L),\"fortran_order\":True,\"descr\":\"=f8\"}  \n", "1 3 0; 2 4 0; 0 0 0")]
    [TestCase("{'descr': '<c16', 'fortran_order': False, 'shape': (1, 2)}", "1+2i 3+4i 0; 0 0 0; 0 0 0")]
    public void Headers_are_read_as_Python_would(string header, string corner) =>
        Assert.That(Read(Zip(("Correction.npy", Npy(header, 1, 2, 3, 4)))).Corner(), Is.EqualTo(corner));

    [Test]
    public void Two_vectors_are_columns_since_NumPy_flattens_nothing() =>
        Assert.That(Read(Zip(("u.npy", s_pair), ("v.npy", s_pair))).Corner(), Is.EqualTo("1 2 0; 2 4 0; 0 0 0"));

    [Test]
    public void Empty_arrays_and_an_empty_archive_are_zero()
    {
        byte[] empty = Zip(("u.npy", Npy(Header("(0, 3)"))), ("v.npy", Npy(Header("(99999999999999, 0)"))));
        Assert.That(new[] { Read(empty).Corner(), Read(Zip()).Corner() }, Is.All.EqualTo("0 0 0; 0 0 0; 0 0 0"));
    }

    [TestCase("(3,)", "<f8", "u: the file is damaged: the shape needs 24 bytes, but the array has 16")]
    [TestCase("(1,)", "<f8", "the shape needs 8 bytes, but the array has 16")]
    [TestCase("(1, 1, 2)", "<f8", "the array has 3 dimensions")]
    [TestCase("(-2,)", "<f8", "is not that of a plain array")]
    [TestCase("(99999999999999999999,)", "<f8", "is not that of a plain array")]
    [TestCase("(2,), 'shape': (2,)", "<f8", "is not that of a plain array")]
    [TestCase("(1,)", "<f16", "the dtype \"<f16\" is not read")]
    [TestCase("(1,)", "<U4", "the dtype \"<U4\" is not read")]
    [TestCase("(2,)", "\u001b", "the dtype \"\\u001B\" is not read")]
    [TestCase("(2,)", "|O", "pickled")]
    public void A_bad_header_is_refused(string shape, string type, string message) =>
        Assert.That(Refusal(Zip(("u.npy", Npy(Header(shape, type), 1, 2)))), Does.Contain(message));

    [Test]
    public void A_bad_archive_is_refused()
    {
        byte[] sound = Zip(("limit.npy", s_pair)), flipped = [.. sound], encrypted = [.. sound];
        flipped[sound.AsSpan().IndexOf(s_pair) + s_pair.Length - 3] ^= 1;
        encrypted[sound.AsSpan().IndexOf("PK\u0001\u0002"u8) + 8] |= 1;
        Assert.That(Refusal(flipped), Does.Contain("limit: the file is damaged: the checksum does not match"));
        Assert.That(Refusal(encrypted), Does.Contain("limit: the array is encrypted"));
        Assert.That(Refusal(sound[..^10]), Does.Contain("zip directory: the archive is damaged"));
        Assert.That(Refusal(s_pair), Does.Contain("a single .npy array"));
        Assert.That(Refusal(Zip(("u.npy", s_pair), ("U.npy", s_pair))), Does.Contain("the key \"u\" is given twice"));
        Assert.That(Refusal(Zip(("u.npy", Json("[1, 2, 3]")))), Does.Contain("u: this is not a .npy array"));
        Assert.That(Refusal(Zip(("u.npy", s_pair[..20]))), Does.Contain("u: the file is damaged: the array is cut short"));
        Assert.That(Refusal(Zip(("u.npy", [.. s_pair[..6], 4, 0]))), Does.Contain(".npy version 4.0"));
        Assert.That(
            Refusal(Zip(("u.npy", [.. s_pair[..6], 2, 0, 255, 255, 255, 255]))), Does.Contain("the header has 4294967295 bytes"));
        Assert.That(Refusal(Zip(("new.npy", s_pair), ("version.npy", Npy(Header("()"), 3)))), Does.Contain("a version 3 file"));
    }

    [TestCase("False", "u[0][2]: found NaN")]
    [TestCase("True", "u[0][1]: found NaN")]
    public void An_entry_that_is_not_finite_is_named(string byColumn, string message) => Assert.That(
        Refusal(Zip(("u.npy", Npy(Header("(2, 3)").Replace("False", byColumn), 1, 2, double.NaN, 4, 5, 6)))),
        Does.Contain(message));

    [Test]
    public void The_checksum_is_that_of_zip()
    {
        Assert.That(Crc32.Append(0, "123456789"u8), Is.EqualTo(0xCBF43926));
        byte[] bytes = new byte[1003];
        new Random(1).NextBytes(bytes);
        using var archive = new ZipArchive(new MemoryStream(Zip(("bytes", bytes))));
        Assert.That(Crc32.Append(Crc32.Append(0, bytes.AsSpan(0, 13)), bytes.AsSpan(13)), Is.EqualTo(archive.Entries[0].Crc32));
    }

    [Test]
    public void A_written_array_has_the_header_that_NumPy_writes()
    {
        QtMatrix<double> a = QtMatrix.FromFactors(
            new double[,] { { 1, 2 }, { 3, 4 }, { 5, 6 } }, new double[,] { { 7, 8 }, { 9, 10 } });
        using var ours = new ZipArchive(new MemoryStream(Bytes(stream => QtFile.Save(a, stream, QtFileFormat.Npz))));
        using ZipArchive theirs = ZipFile.OpenRead(Fixture("numpy-compressed.npz"));
        Assert.That(Content(ours), Is.EqualTo(Content(theirs)));

        static string Content(ZipArchive archive) => Encoding.Latin1.GetString(Bytes(archive.GetEntry("v.npy")!.Open().CopyTo));
    }
}
