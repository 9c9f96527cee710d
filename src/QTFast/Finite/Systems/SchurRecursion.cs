using QTFast.Kernels.Toeplitz;

namespace QTFast.Finite.Systems;

/// <summary>
/// The Schur algorithm by divide and conquer, in n log² n operations: the first half of the steps is multiplied out into a 2×2
/// matrix of polynomials, which transforms then apply to the second half's data. It does not pivot, so it needs leading minors
/// that are not singular, and is accurate by itself only if the matrix is definite.
/// </summary>
internal sealed class SchurRecursion<T> where T : unmanaged, INumberBase<T>
{
    private readonly Engine _engine;
    private readonly bool _hermitian;

    private SchurRecursion(Engine engine, bool hermitian)
    {
        _engine = engine;
        _hermitian = hermitian;
    }

    /// <summary>The steps up to which taking them one by one is faster than halving; from timing order 4096.</summary>
    private static int Leaf => 128 / Scalar.Parts<T>();

    /// <summary>The inverse of the Toeplitz part of A.</summary>
    public static Result<IInverse<T>> Inverse(Engine engine, in FiniteQt<T> a, bool hermitian, Workspace owner)
    {
        using var scratch = Workspace.Open();
        int n = (int)a.Rows, steps = n - 1;
        Mat<T> t = scratch.Zeros<T>(2 * n - 1, 1);
        a.Symbol.Coefficients.CopyTo(t.Vector[(steps - a.Symbol.Lower)..]);
        t.Vector.Reverse();

        // Both polynomials start as 1, so their residuals are the first column and the first row of the matrix.
        Mat<T> residuals = scratch.Matrix<T>(steps, hermitian ? 2 : 4), transfer = scratch.Matrix<T>(steps, 4);
        ReadOnlySpan<int> starts = [n, steps, 1, 0];
        for (int j = 0; j < residuals.Columns; j++)
            t.Vector.Slice(starts[j], steps).CopyTo(residuals.Column(j));
        Mat<T> pivots = owner.Matrix<T>(n, 1);
        pivots[0, 0] = a.Symbol[0];
        if (!new SchurRecursion<T>(engine, hermitian).Run(residuals, transfer, pivots.Vector[1..]))
            return new Failure(Cause.Breakdown, "A leading minor is singular, so the Schur algorithm cannot go on.");

        // The first column of the inverse, and a multiple of the last, moved down a row.
        Mat<T> generators = scratch.Zeros<T>(n + 1, 2);
        for (int row = 0; row < 2; row++)
        {
            T scale = row == 0 ? T.One / pivots[steps, 0] : T.One;
            for (int column = 0; column < 2; column++)
                Vectors<T>.AddScaled(scale, transfer.Column(2 * column + row), generators.Column(row).Slice(row + column, steps));
        }
        return new ToeplitzInverse<T>(engine, generators, owner) { Pivots = pivots, IsHermitian = hermitian };
    }

    /// <summary>As <see cref="SchurSteps{T}.Run"/>, but with all of the transfer matrix. Returns false on a breakdown.</summary>
    private bool Run(Mat<T> residuals, Mat<T> transfer, Span<T> pivots)
    {
        if (residuals.Rows <= Leaf)
        {
            _engine.ThrowIfCancelled();
            SchurSteps<T>.Run(residuals, transfer.SliceColumns(0, residuals.Columns), pivots);
            if (!double.IsFinite(Vectors<T>.LargestPart(pivots)) || T.IsZero(pivots[^1]))
                return false;
        }
        else if (!Halve(residuals, transfer, pivots))
        {
            return false;
        }

        // For a Hermitian matrix, the second column is the first one conjugated and reversed.
        for (int j = residuals.Columns; j < 4; j++)
        {
            Vectors<T>.Conjugate(transfer.Column(3 - j), transfer.Column(j));
            transfer.Column(j).Reverse();
        }
        return true;
    }

    private bool Halve(Mat<T> residuals, Mat<T> transfer, Span<T> pivots)
    {
        using var scratch = Workspace.Open();
        int steps = residuals.Rows, length = Circulant<T>.GoodLength(_engine.Fourier, steps);
        int first = Math.Min(length / 2, steps - 1), second = steps - first, pairs = _hermitian ? 1 : 2;
        Mat<T> early = transfer.Top(first), nearest = _hermitian ? residuals.Top(first) : scratch.Matrix<T>(first, 4);
        if (!_hermitian)
        {
            // The first steps look at the start of one pair of residuals, and at the end of the other.
            residuals.Slice(0, 0, first, 2).Span.CopyTo(nearest.SliceColumns(0, 2));
            residuals.Slice(second, 2, first, 2).Span.CopyTo(nearest.SliceColumns(2, 2));
        }
        if (!Run(nearest, early, pivots[..first]))
            return false;

        var circulant = new Circulant<T>(_engine.Fourier, length, scratch);
        Mat<Complex> spectra = scratch.Matrix<Complex>(circulant.SpectrumLength, 4);
        for (int j = 0; j < 4; j++)
            circulant.Analyse(early.Column(j), spectra.Column(j));
        Mat<T> rest = scratch.Matrix<T>(second, 2 * pairs), late = scratch.Matrix<T>(second, 4);
        for (int j = 0; j < 2 * pairs; j++)
        {
            int row = j % 2, pair = j - row;
            circulant.Multiply(T.One, spectra.Column(row), residuals.Column(pair), first - row, rest.Column(j), false);
            circulant.Multiply(T.One, spectra.Column(2 + row), residuals.Column(pair + 1), first - row, rest.Column(j), true);
        }
        if (!Run(rest, late, pivots[first..]))
            return false;

        // The transfer matrix is late · diag(1, z) · early.
        for (int j = 0; j < 2 * pairs; j++)
        {
            int row = j % 2, pair = j - row;
            Span<T> entry = transfer.Column(j);
            entry[^1] = T.Zero;
            circulant.Multiply(T.One, spectra.Column(pair), late.Column(row), 0, entry[..^1], false);
            circulant.Multiply(T.One, spectra.Column(pair + 1), late.Column(2 + row), 0, entry[1..], true);
        }
        return true;
    }
}
