using QTFast.Kernels;
using QTFast.Spectra;
using QTFast.Tests.Finite;
using QTFast.Tests.Oracles;
using Block = QTFast.Tests.Finite.Plain<System.Numerics.Complex>;

namespace QTFast.Tests.Lattices;

/// <summary>Tight-binding models of a half-infinite line, and checks of their states that need only their entries.</summary>
internal static class Lattice
{
    private static readonly Complex s_i = Complex.ImaginaryOne;

    public static Block One { get; } = Block.Identity(2);

    public static Block X { get; } = Block.Of(new Complex[,] { { 0, 1 }, { 1, 0 } });

    public static Block Y { get; } = Block.Of(new[,] { { 0, -s_i }, { s_i, 0 } });

    public static Block Z { get; } = Block.Of(new Complex[,] { { 1, 0 }, { 0, -1 } });

    public static Block Times(this Block a, Complex alpha) => Block.Of(a.Rows, a.Columns, (i, j) => alpha * a[i, j]);

    public static Block Kron(Block a, Block b) =>
        Block.Of(a.Rows * b.Rows, a.Columns * b.Columns, (i, j) => a[i / b.Rows, j / b.Columns] * b[i % b.Rows, j % b.Columns]);

    /// <summary>The Hermitian matrix with this block on its diagonal, and that one to its right.</summary>
    public static QtMatrix<Complex> HalfLine(Block here, Block ahead) =>
        QtMatrix.BlockToeplitz<Complex>([here.ToArray(), ahead.Adjoint.ToArray()], [here.ToArray(), ahead.ToArray()]);

    /// <summary>A Rashba wire on a superconductor. It has one zero mode where the field exceeds hypot(pairing, μ).</summary>
    public static QtMatrix<Complex> Wire(double field, double hop, double spinOrbit, double pairing, double mu) => HalfLine(
        (2 * hop - mu) * Kron(Z, One) + field * Kron(One, X) + pairing * Kron(X, One),
        -hop * Kron(Z, One) + Kron(Z, Y).Times(s_i * spinOrbit));

    /// <summary>Kitaev's chain, which has one zero mode where |μ| is below 2.</summary>
    public static QtMatrix<Complex> Kitaev(double mu, double pairing) => HalfLine(-mu * Z, Y.Times(s_i * pairing) - Z);

    /// <summary>Hofstadter's model at the flux 1/q.</summary>
    public static QtMatrix<Complex> Hofstadter(int q, double momentum) => HalfLine(
        Block.Of(q, q, (i, j) => i == j ? 2 * Math.Cos(momentum + Math.Tau * i / q) : Math.Abs(i - j) == 1 ? 1 : 0),
        Block.Of(q, q, (i, j) => i == q - 1 && j == 0 ? 1 : 0));

    /// <summary>The Lieb lattice, whose flat band is at 0.</summary>
    public static QtMatrix<Complex> Lieb(double momentum)
    {
        Complex g = 1 + Complex.FromPolarCoordinates(1, momentum);
        return HalfLine(
            Block.Of(new[,] { { 0, g, 1 }, { Complex.Conjugate(g), 0, 0 }, { 1, 0, 0 } }), Block.Of(
                3, 3, (i, j) => i == 2 && j == 0 ? 1 : 0));
    }

    /// <summary>The sawtooth chain, whose flat band is at −2.</summary>
    public static QtMatrix<Complex> Sawtooth { get; } =
        HalfLine(Math.Sqrt(2) * X, Block.Of(new Complex[,] { { 1, 0 }, { Math.Sqrt(2), 0 } }));

    /// <summary>A strip of the square lattice.</summary>
    public static QtMatrix<Complex> Strip(int width) =>
        HalfLine(Block.Of(width, width, (i, j) => Math.Abs(i - j) == 1 ? 1 : 0), Block.Identity(width));

    public static QtMatrix<T> WithPotential<T>(this QtMatrix<T> h, int rows, Func<int, double> potential)
        where T : unmanaged, INumberBase<T> =>
        h.WithCorrection(BlockSamples.Build(rows, rows, (i, j) => Scalar.From<T>(i == j ? potential(i) : 0)));

    /// <summary>
    /// The isolated eigenvalues with their multiplicities, once their vectors and the margin have been checked.
    /// </summary>
    public static double[] Energies<T>(QtMatrix<T> h) where T : unmanaged, INumberBase<T>
    {
        Spectrum spectrum = Spectrum.Of(h);
        Assert.That(spectrum.Warning, Is.Null);
        Assert.That(spectrum.Margin, Is.LessThanOrEqualTo(1e-8 * h.InfinityNorm()));
        Hold(h, spectrum.Isolated);
        return [.. spectrum.Isolated.SelectMany(e => Enumerable.Repeat(e.Value.Real, e.Multiplicity))];
    }

    /// <summary>Asserts A x = λ x over the corner and some cells more, and that the vectors of each λ are independent.</summary>
    public static void Hold<T>(QtMatrix<T> a, IEnumerable<Eigenvalue> eigenvalues) where T : unmanaged, INumberBase<T>
    {
        int p = a.BlockShape.Rows, rows = a.U.Rows + (a.LowerBandwidth + 4) * p;
        int columns = Math.Max(rows + (a.UpperBandwidth + 1) * p, a.V.Rows);
        Block section = Block.Of(a.ToComplex().Section(rows, columns));
        foreach (Eigenvalue e in eigenvalues)
        {
            Complex[][] vectors = [.. Enumerable.Range(0, e.GeometricMultiplicity).Select(k => e.Vector(columns, k))];
            Block x = Block.Of(columns, vectors.Length, (i, k) => vectors[k][i]);
            Block defect = section * x - Block.Of(rows, x.Columns, (i, k) => e.Value * x[i, k]);
            Assert.That(defect.Norm / x.Norm / section.Norm, Is.LessThan(2e-13), $"{e}");
            Assert.That(new DenseOracle<Complex>(x.Adjoint * x).LogDeterminant, Is.GreaterThan(-4.0 * x.Columns), $"{e}");
        }
    }

    /// <summary>The eigenvalues of a leading section, each with the share of its vector that is in the second half.</summary>
    public static (double Value, double Far)[] Slab<T>(QtMatrix<T> h, int order) where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        Mat<T> section = scratch.Matrix<T>(order, order);
        double[] values = new double[order];
        h.CopySection(section);
        new Engine(QtContext.Default).Dense<T>().HermitianEigen(section, values);
        return [.. values.Select((value, k) => (value, section.SliceRows(order / 2, order / 2).Measure(k).Squares))];
    }

    /// <summary>Asserts that every state which stays at the top of a slab was found, as often as the slab has it.</summary>
    public static int MatchSlab<T>(QtMatrix<T> h, int order) where T : unmanaged, INumberBase<T>
    {
        double[] found = Energies(h);
        double close = 1e-9 * h.InfinityNorm();
        (double Value, double Far)[] slab = Slab(h, order);
        IReadOnlyList<Complex[]> bands = Spectrum.Branches(h, 64);
        double[] local =
        [
            .. slab.Where(state => state.Far < 1e-14).Select(state => state.Value)
                .Where(value => bands.All(band =>
                    value < band.Min(z => z.Real) - 100 * close || value > band.Max(z => z.Real) + 100 * close)),
        ];
        foreach (double value in local)
        {
            double weight = slab.Where(state => Math.Abs(state.Value - value) < close).Sum(state => 1 - state.Far);
            Assert.That(found.Count(ours => Math.Abs(ours - value) < close), Is.EqualTo(weight).Within(1e-3), $"{value}");
            Assert.That(found.Min(ours => Math.Abs(ours - value)), Is.LessThan(close / 1000));
        }
        return local.Length;
    }
}
