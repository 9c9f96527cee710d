using QTFast.Tests.Oracles;
using static QTFast.Tests.Oracles.Samples;

namespace QTFast.Tests.Algebra;

public sealed class QtMatrixTests
{
    [Test]
    public void Entries_are_the_sum_of_the_parts()
    {
        QtMatrix<double> a = QtMatrix.Toeplitz([2.5, -1], [2.5, -2, 0.1])
            .WithCorrection(new[,] { { 1 }, { 0.5 } }, new[,] { { 4.0 } })
            .WithLimit([0.25]);
        Assert.That(a.Section(3, 4), Is.EqualTo(new[,] { { 6.75, -2, 0.1, 0 }, { 1.25, 2.5, -2, 0.1 }, { 0.25, -1, 2.5, -2 } }));
        double[] farOut = [a[long.MaxValue, long.MaxValue - 1], a[long.MaxValue, 0], a[0, long.MaxValue]];
        Assert.That(farOut, Is.EqualTo([-1, 0.25, 0]));
        Assert.That(a.Section(1, 2, 1L << 40, 1L << 40), Is.EqualTo(new[,] { { 2.5, -2 } }));
        Assert.That(a.InfinityNorm(), Is.EqualTo(8.85).Within(1e-15));
        Assert.That(() => a.Transpose(), Throws.InvalidOperationException);
        Assert.That(() => a.OneNorm(), Throws.InvalidOperationException);
    }

    [TestCase(2, 3)]
    [TestCase(3, 2)]
    [TestCase(40, 50)]
    public void A_complex_corner_reads_back_and_transposes_plainly(int rows, int columns)
    {
        Complex[,] corner = Arrays.From(new Random(1).Mat<Complex>(rows, columns));
        QtMatrix<Complex> a = QtMatrix.FromCorner(corner), plain = a.Transpose(), adjoint = a.ConjugateTranspose();
        for (int k = 0; k < rows * columns; k++)
        {
            (int i, int j) = Math.DivRem(k, columns);
            Complex[] readings = [a[i, j], plain[j, i], Complex.Conjugate(adjoint[j, i])];
            Assert.That(readings.Max(z => (z - corner[i, j]).Magnitude), Is.LessThanOrEqualTo(rows > 32 ? 1e-13 : 0));
        }
    }

    [Test]
    public void A_symbol_is_found_from_its_function()
    {
        QtMatrix<double> a = QtMatrix.FromSymbol<double>(z => 1 / (1 - 0.9 * z) + Complex.Exp(1 / z) + Complex.Pow(z, -64));
        double[] entries = [a[0, 0], a[0, 50], a[3, 0], a[64, 0]];
        Assert.That(entries, Is.EqualTo([2, Math.Pow(0.9, 50), 1.0 / 6, 1]).Within(1e-12));
        Assert.That(QtMatrix.FromSymbol<double>(z => 3 + Complex.Pow(z, 64))[0, 64], Is.EqualTo(1).Within(1e-13));
        Assert.That(() => QtMatrix.FromSymbol<double>(z => Complex.ImaginaryOne * z), Throws.ArgumentException);
    }

    [Test]
    public void Hankel_matrices_hold_their_entries([Values(1, 5, 64, 65, 700)] int length, [Values] bool smooth)
    {
        var random = new Random(length);
        double[] f = [.. Enumerable.Range(0, length)
            .Select(k => smooth ? Math.Exp(-30.0 * k / length) / (1 + k) : random.Number<double>())];
        QtMatrix<double> h = QtMatrix.Hankel(f);
        double[,] section = h.Section(length + 1, length + 1);
        double error = Enumerable.Range(0, length + 1)
            .Max(i => Enumerable.Range(0, length + 1).Sum(j => Math.Abs(section[i, j] - (i + j < length ? f[i + j] : 0))));
        Assert.That(error, Is.LessThanOrEqualTo(1e-12 * f.Sum(Math.Abs)));
        Assert.That(h.Rank, Is.LessThanOrEqualTo(smooth ? 30 : length));
    }

    [Test]
    public void Triangular_matrices_are_solved_with([Values] bool upper, [Values(1, 3, 60)] int gap)
    {
        QtMatrix<double> a = (upper ? Band<double>(0, 1, -0.5) : Band<double>(-0.5, 1, 0)).Gapped(gap);
        QtMatrix<double> b = new Random(2).Qt<double>(3, 4, 6, 5, 2);
        Assert.That(Rows.Product(a, a.Solve(b), b), Is.LessThanOrEqualTo(1e-12));
        Assert.That(Rows.Product(a.SolveRight(b), a, b), Is.LessThanOrEqualTo(1e-12));
        Assert.That(upper ? a.Inverse()[0, 3 * gap] : a.Inverse()[3 * gap, 0], Is.EqualTo(0.125).Within(1e-12));
    }

    [Test]
    public void A_symbol_whose_logarithm_drowns_in_rounding_is_solved_with([Values(0, 3, 8)] int below, [Values(0, 60)] int wide)
    {
        QtMatrix<double> a = new Random(3).Qt<double>(wide, wide).Plus(3).WithContext(new() { Tolerance = 1e-15 });
        for (int k = 0; k < 8; k++)
            a *= k < below ? Band<double>(-0.9, 1, 0) : Band<double>(0, 1, -0.9);
        (a, QtMatrix<double> b) = (a.WithContext(QtContext.Default), new Random(4).Qt<double>(3, 4, 6, 5, 2));
        a = a.WithCorrection(new[,] { { 0.5 } });
        Assert.That(Rows.Product(a, a.Solve(b), b), Is.LessThanOrEqualTo(1e-12));
    }

    [Test]
    public void The_inverse_of_a_tridiagonal_matrix_is_its_Green_function([Values(0.3, 0.99, 0.999)] double r)
    {
        QtMatrix<double> inverse = Band<double>(-1, r + 1 / r, -1).Inverse();
        foreach ((int i, int j) in (ReadOnlySpan<(int, int)>)[(0, 0), (1, 9), (300, 200)])
        {
            double exact = (Math.Pow(r, Math.Abs(i - j)) - Math.Pow(r, i + j + 2)) / (1 / r - r);
            Assert.That(inverse[i, j], Is.EqualTo(exact).Within(1e-12 / Math.Pow(1 - r, 3)));
        }
        Assert.That(inverse.Rank, Is.LessThanOrEqualTo(2));
    }

    [Test]
    public void Results_carry_the_context_that_was_chosen()
    {
        QtContext coarse = new() { Tolerance = 1e-4 }, fine = new() { Tolerance = 1e-9 };
        QtMatrix<double> a = Band<double>(1, 3, 1);
        Assert.That((a * a.WithContext(coarse)).Context, Is.SameAs(coarse));
        Assert.That((a.WithContext(coarse) + a.WithContext(fine)).Context, Is.SameAs(fine));
        Assert.That(a.WithContext(coarse).Inverse().Coefficients.Length, Is.LessThan(a.Inverse().Coefficients.Length / 2));
    }
}
