using System.Runtime.InteropServices;
using QTFast.Files;
using QTFast.Kernels;
using static QTFast.Tests.Files.Examples;

namespace QTFast.Tests.Files;

[TestFixture(typeof(double), QtFileFormat.Json)]
[TestFixture(typeof(double), QtFileFormat.Npz)]
[TestFixture(typeof(Complex), QtFileFormat.Json)]
[TestFixture(typeof(Complex), QtFileFormat.Npz)]
[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class RoundTripTests<T>(QtFileFormat format) where T : unmanaged, INumberBase<T>
{
    private readonly Random _random = new(1);

    [TestCase(0, 0, 0, 0, 0)]
    [TestCase(1, 1, 1, 1, 1)]
    [TestCase(3, 2, 3, 1, 0)]
    [TestCase(2, 1, 1, 3, 0)]
    [TestCase(2, 4, 4, 1, 2)]
    [TestCase(9000, 3000, 5, 7, 4100)]
    public void Every_part_comes_back_bit_for_bit(int band, int rows, int columns, int rank, int limit)
    {
        T[] column = _random.Vector<T>(band), row = [.. column, .. _random.Vector<T>(band)];
        var a = new QtMatrix<T>(
            column, row, _random.Mat<T>(rows, rank), _random.Mat<T>(columns, rank), _random.Vector<T>(limit));
        StoredMatrix stored = Read(Bytes(stream => QtFile.Save(a, stream, format)));
        Assert.That((stored.IsComplex, stored.IsFinite), Is.EqualTo((Scalar.IsComplex<T>(), false)));
        AssertSame(stored.As<T>(), a);
    }

    [Test]
    public void Every_kind_of_double_comes_back_bit_for_bit()
    {
        double[] numbers =
        [
            1, -0.0, 0, double.Epsilon, -2.2250738585072009e-308, 2.2250738585072014e-308, double.MaxValue,
            1e23, 9007199254740992, 0.1,
            .. Enumerable.Range(0, 5000)
                .Select(_ => BitConverter.Int64BitsToDouble(_random.NextInt64(long.MinValue, long.MaxValue)))
                .Where(double.IsFinite),
        ];
        T[] row = [.. numbers.Select((x, k) => Scalar.From<T>(x, numbers[Math.Max(k - 1, 0)]))];
        QtMatrix<T> a = QtMatrix.Toeplitz<T>(row.AsSpan(0, 1), row);
        AssertSame(Read(Bytes(stream => QtFile.Save(a, stream, format))).As<T>(), a);
    }

    [TestCase(6, 5)]
    [TestCase(FiniteQtMatrix.MaxSize - 1, (1L << 53) + 1)]
    public void A_finite_matrix_keeps_its_size_and_both_corners(long rows, long columns)
    {
        T[] side = _random.Vector<T>(3);
        var a = new FiniteQtMatrix<T>(
            rows, columns, side, side.AsSpan(0, 2),
            _random.Mat<T>(2, 1), _random.Mat<T>(3, 1), _random.Mat<T>(4, 2), _random.Mat<T>(3, 2));
        FiniteQtMatrix<T> b = QtFile.LoadFinite<T>(new MemoryStream(Bytes(stream => QtFile.Save(a, stream, format))));
        Assert.That((b.Rows, b.Columns, b.LowerBandwidth), Is.EqualTo((rows, columns, 2)));
        Assert.That(
            new[] { Bits(b.Coefficients), Bits(b.U), Bits(b.V), Bits(b.W), Bits(b.Z) },
            Is.EqualTo(new[] { Bits(a.Coefficients), Bits(a.U), Bits(a.V), Bits(a.W), Bits(a.Z) }));
    }

    [Test]
    public void Streams_need_not_seek_and_stay_open()
    {
        QtMatrix<T> a = QtMatrix.Identity<T>().WithLimit(_random.Vector<T>(1000));
        using var stream = new MemoryStream();
        stream.Write("before"u8);
        QtFile.Save(a, new Trickle(stream), format);
        stream.Position = 6;
        AssertSame(QtFile.Load<T>(new Trickle(stream)), a);
        stream.Position = 6;
        AssertSame(QtFile.Load<T>(stream), a);
        Assert.That(stream.CanRead);
    }

    [TestCase("de-DE"), TestCase("tr-TR"), TestCase("ar-SA"), TestCase("sv-SE")]
    public void The_culture_changes_nothing(string culture)
    {
        T[] side = [Scalar.From<T>(-1234.5, -1e-7), Scalar.From<T>(1e21)];
        QtMatrix<T> a = QtMatrix.Toeplitz<T>(side, side).WithLimit(side);
        byte[] expected = Bytes(stream => QtFile.Save(a, stream, format));

        // NUnit puts the culture back after each test.
        Thread.CurrentThread.CurrentCulture = new(culture);
        Assert.That(Bytes(stream => QtFile.Save(a, stream, format)), Is.EqualTo(expected));
        AssertSame(Read(expected).As<T>(), a);
        Assert.That(Read(Json("{'LIMIT': {'RE': 1.5, 'IM': -2}}")).As<Complex>()[0, 0], Is.EqualTo(new Complex(1.5, -2)));
        Assert.That(Refusal(Json("{'column': -1.5, 'row': 2.5}")), Does.Contain("is -1.5 and row[0] is 2.5"));
    }

    private static void AssertSame(QtMatrix<T> actual, QtMatrix<T> expected)
    {
        Assert.That((actual.LowerBandwidth, actual.Rank), Is.EqualTo((expected.LowerBandwidth, expected.Rank)));
        Assert.That(
            new[] { Bits(actual.Coefficients), Bits(actual.U), Bits(actual.V), Bits(actual.Limit) },
            Is.EqualTo(new[] { Bits(expected.Coefficients), Bits(expected.U), Bits(expected.V), Bits(expected.Limit) }));
    }

    private static string Bits(ReadOnlySpan<T> x) => Convert.ToHexString(MemoryMarshal.AsBytes(x));

    private static string Bits(ReadOnlyMatrixSpan<T> x)
    {
        string bits = "";
        for (int j = 0; j < x.Columns; j++)
            bits += Bits(x.Column(j)) + ";";
        return bits;
    }
}
