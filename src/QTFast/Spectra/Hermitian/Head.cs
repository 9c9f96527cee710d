using QTFast.Leads;

namespace QTFast.Spectra.Hermitian;

/// <summary>The cells of a Hermitian matrix that its correction touches, if any, as a band and a term of low rank.</summary>
/// <param name="Band">Column j of the band, from its top down to the diagonal.</param>
/// <param name="Terms">The rest, with a factor as tall as the head.</param>
/// <param name="Exit">The contact with the lead: the <see cref="Cell.Exit"/> of the last cell, under zeros.</param>
internal sealed record Head(Mat<Complex> Band, SignedFactor<Complex> Terms, Mat<Complex> Exit)
{
    /// <summary>
    /// With fewer rows than this for each diagonal and term, one eigendecomposition costs less than the eliminations.
    /// </summary>
    private const int LeastRowsPerDiagonal = 6;

    /// <summary>Up to this order, it costs no less.</summary>
    private const int SmallOrder = 32;

    public int Order => Exit.Rows;

    /// <summary>The ∞-norm of the correction.</summary>
    public double CornerNorm { get; private init; }

    /// <summary>That of the part which elimination mixes with other entries. A hard wall on the diagonal is not in it.</summary>
    public double MixedNorm { get; private init; }

    /// <summary>A bound on the ∞-norm of what the correction has and this lacks.</summary>
    public double Error { get; private init; }

    private int Bandwidth => Band.Rows - 1;

    /// <summary>That of a corner; null unless the corner is Hermitian to within <paramref name="skew"/>.</summary>
    public static Head? Of<T>(Engine engine, Cell cell, in LowRank<T> corner, double skew, Workspace owner)
        where T : unmanaged, INumberBase<T>
    {
        const double DroppedShare = 1.0 / 64;
        using var scratch = Workspace.Open();
        int n = cell.Order, m = (corner.Support + n - 1) / n * n;
        engine.Limits.RequireFactor<Complex>(m, 2 * n + corner.Rank);
        double budget = DroppedShare * engine.Context.Tolerance * (cell.Local.OneNorm() + cell.Hopping.OneNorm());
        BandedCorner<T>? banded = BandedCorner<T>.Of(engine, corner, n + corner.Rank, budget, scratch);
        (double error, double twiceNorm, double twiceMixed) = banded?.NormsOfParts() ?? NormsOf(new(default, corner));
        if (!(error <= skew))
            return null;

        int w = Math.Min(Math.Max(cell.Bandwidth, banded?.Bandwidth ?? 0), Math.Max(m - 1, 0));
        Mat<Complex> band = owner.Zeros<Complex>(w + 1, m), exit = owner.Zeros<Complex>(m, cell.Rank);
        for (int j = 0; j < m; j++)
        {
            for (int i = Math.Max(j - w, 0); i <= j; i++)
            {
                T twice = banded is null ? T.Zero : banded[i, j] + Scalar.Conjugate(banded[j, i]);
                band[w - j + i, j] = cell[i, j] + Scalar.ToComplex(twice) / 2;
            }
        }
        if (m > 0)
            cell.Exit.Span.CopyTo(exit.SliceRows(m - n, n));
        SignedFactor<T> terms =
            banded is null ? HermitianLowRank<T>.Of(engine, corner, scratch).Diagonalised(engine, scratch) : default;
        Mat<Complex> factor = owner.Copy<Complex>(terms.W.Convert<T, Complex>(scratch), m);
        return new(band, new(factor, terms.Signs.Convert<T, Complex>(owner)), exit)
        {
            CornerNorm = twiceNorm / 2,
            MixedNorm = twiceMixed / 2,
            Error = error / 2 + (banded?.Dropped ?? 0),
        };

        (double, double, double) NormsOf(in Qt<T> lowRank)
        {
            double twice = 2 * lowRank.Norm(engine);
            return (lowRank.Skewness(engine, skew), twice, twice);
        }
    }

    /// <summary>If the head is nearly dense: the same in the basis of its eigenvectors, and that basis.</summary>
    public (Head Head, Mat<Complex> Basis)? Diagonalised(Engine engine, Workspace owner)
    {
        if (Order <= SmallOrder || Order >= LeastRowsPerDiagonal * (Bandwidth + Terms.W.Columns))
            return null;
        using var scratch = Workspace.Open();
        Mat<Complex> basis = owner.Zeros<Complex>(Order, Order);
        for (int j = 0; j < Order; j++)
        {
            for (int i = Math.Max(j - Bandwidth, 0); i <= j; i++)
                basis[j, i] = Complex.Conjugate(Band[Bandwidth - j + i, j]);
        }
        LowRank<Complex> terms = Terms.Factors(engine, scratch);
        if (terms.Rank > 0)
            OuterProducts<Complex>.Add(engine, terms.U, terms.V, basis);
        Mat<double> values = scratch.Matrix<double>(Order, 1);
        engine.Dense<Complex>().HermitianEigen(basis, values.Vector);
        Mat<Complex> diagonal = values.Transposed(scratch).Convert<double, Complex>(owner);
        return (new(diagonal, default, engine.Inner(basis, Exit, owner, Op.Adjoint)), basis);
    }

    /// <summary>(H − λ) X.</summary>
    public Mat<Complex> Times(Engine engine, double lambda, Mat<Complex> x, Workspace into)
    {
        Mat<Complex> y = x.Scaled(-lambda, into);
        for (int k = 0; k < x.Columns; k++)
        {
            Span<Complex> from = x.Column(k), to = y.Column(k);
            for (int j = 0; j < Order; j++)
            {
                int first = Math.Max(j - Bandwidth, 0);
                Span<Complex> column = Band.Column(j)[^(j + 1 - first)..];
                Vectors<Complex>.AddScaled(from[j], column, to[first..(j + 1)]);
                to[j] += Vectors<Complex>.Dot(column[..^1], from[first..j], conjugate: true);
            }
        }
        using var scratch = Workspace.Open();
        LowRank<Complex> terms = Terms.Factors(engine, scratch);
        if (terms.Rank > 0)
            engine.AddProduct(1, terms.U, engine.Inner(terms.V, x, scratch), y);
        return y;
    }
}
