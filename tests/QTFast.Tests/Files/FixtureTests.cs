using QTFast.Files;
using static QTFast.Tests.Files.Examples;

namespace QTFast.Tests.Files;

/// <summary>Committed files. Those of versions 1 and 2 are never written again: every later release must read them.</summary>
public sealed class FixtureTests
{
    private const string FromNumPy = "27 29 2; 55 70 0; 84 106 3";

    [TestCase("v1-real", "3.5 -1 0.1; -0.5 2.5 -1; 0 -1 2.5")]
    [TestCase("v1-complex", "1+1i 1-1i 0; -1+2i 2+5i 3-1i; 0 -1 2+1i")]
    [TestCase("v1-limit", "1.25 0.5 0; 0.25 1.5 0; 0.25 0.5 1")]
    [TestCase("v1-finite", "3 -1 0; -1 5 3; 0 5 10")]
    [TestCase("v2-real", "2.5 2 9; 5.25 4 11; 5.5 6 1")]
    [TestCase("v2-complex", "1+1i 2 3-1i; 4 5+2i 6; 0 0 0")]
    public void Each_version_is_read_in_both_formats_and_still_written(string name, string corner)
    {
        (string json, string npz) = (Fixture($"{name}.json"), Fixture($"{name}.npz"));
        Assert.That(QtFile.Read(json).Corner(), Is.EqualTo(corner));
        StoredMatrix stored = QtFile.Read(npz);
        Assert.That(stored.Corner(), Is.EqualTo(corner));
        byte[] written = Bytes(stream =>
        {
            if (stored.IsFinite)
                QtFile.Save(stored.AsFinite<double>(), stream, QtFileFormat.Json);
            else if (stored.IsComplex)
                QtFile.Save(stored.As<Complex>(), stream, QtFileFormat.Json);
            else
                QtFile.Save(stored.As<double>(), stream, QtFileFormat.Json);
        });
        Assert.That(written, Is.EqualTo(File.ReadAllBytes(json)));
    }

    [TestCase("numpy-plain.npz", FromNumPy)]
    [TestCase("numpy-compressed.npz", FromNumPy)]
    [TestCase("numpy-integers.npz", FromNumPy)]
    [TestCase("numpy-big-endian.npz", FromNumPy)]
    [TestCase("numpy-versions.npz", FromNumPy)]
    [TestCase("numpy-complex.npz", "3+1i 5-1i 0; 3 6+1i 3-1i; 0 0 2+1i")]
    [TestCase("numpy-blocks.npz", "1 2 9; 3 4 11; 5 6 1")]
    [TestCase("numpy-blocks-fortran.npz", "1 2 9; 3 4 11; 5 6 1")]
    [TestCase("octave-scalar.json", "4.25 0 0; 0.25 2.5 0; 0.25 0 2.5")]
    [TestCase("octave-columns.json", "4.5 3 0.1; 0 4.5 -1; 0.5 0 2.5")]
    [TestCase("octave-row.json", "11 17 23; 0 0 0; 0 0 0")]
    [TestCase("octave-empty.json", "2.5 0 0; -1 2.5 0; 0 -1 2.5")]
    [TestCase("octave-complex.json", "3+1i 5-1i 0; 3 6+1i 3-1i; 0 0 2+1i")]
    [TestCase("octave-nested.json", "3 4 0; 6 8 0; 0 0 0")]
    [TestCase("octave-two-columns.json", "3 4 0; 6 8 0; 0 0 0")]
    [TestCase("octave-one-row.json", "11 0 0; 0 0 0; 0 0 0")]
    public void Files_from_other_programs_are_read(string name, string corner) =>
        Assert.That(QtFile.Read(Fixture(name)).Corner(), Is.EqualTo(corner));

    [TestCase("numpy-pickled.npz", ", limit: the array holds pickled Python objects")]
    [TestCase("numpy-positional.npz", ": unknown key \"arr_0\"")]
    [TestCase("", ": this is a directory")]
    public void A_refusal_starts_with_the_path(string name, string rest) =>
        Assert.That(
            () => QtFile.Read(Fixture(name)), Throws.TypeOf<QtFileException>().With.Message.StartWith(Fixture(name) + rest));

    [Test]
    public void A_missing_file_is_reported_as_missing() =>
        Assert.That(
            () => QtFile.Read(Fixture("none.json")), Throws.TypeOf<FileNotFoundException>().With.Message.Contain("none.json"));

    [Test]
    public void Finite_and_infinite_are_not_taken_for_each_other()
    {
        Assert.That(
            () => QtFile.Load<double>(Fixture("v1-finite.json")),
            Throws.TypeOf<QtFileException>().With.Message.Contain("finite, 3 by 3"));
        Assert.That(
            () => QtFile.LoadFinite<double>(Fixture("v1-real.npz")),
            Throws.TypeOf<QtFileException>().With.Message.Contain("no \"size\""));
    }

    [Test]
    public void Complex_data_is_real_only_if_every_imaginary_part_is_zero()
    {
        StoredMatrix stored = QtFile.Read(Fixture("numpy-big-endian.npz"));
        Assert.That((stored.IsComplex, stored.As<double>()[1, 1]), Is.EqualTo((true, 70.0)));
        Assert.That(Read(Json("{'limit': {'re': 2, 'im': -0.0}}")).As<double>()[5, 0], Is.EqualTo(2));
        Assert.That(
            () => Read(Json("{'correction': {'re': [[1, 2], [3, 4]], 'im': [[0, 0], [1e-300, 0]]}}")).As<double>(),
            Throws.TypeOf<QtFileException>().With.Message.Contain("correction[1][0]: the imaginary part is 1E-300"));
        Assert.That(() => stored.As<float>(), Throws.TypeOf<NotSupportedException>());
    }

    [Test]
    public void The_matrix_carries_the_context()
    {
        QtContext context = QtContext.Default with { Tolerance = 1e-5 };
        Assert.That(QtFile.Load<double>(Fixture("v1-real.json"), context).Context, Is.SameAs(context));
        Assert.That(QtFile.LoadFinite<Complex>(Fixture("v1-finite.npz"), context).Context, Is.SameAs(context));
    }
}
