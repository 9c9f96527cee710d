using QTFast.Kernels.Banded;

namespace QTFast.Leads;

/// <summary>
/// A matrix whose symbol is ±(H − iη) for a Hermitian H and η ≥ 0, as that of z − H is. Its first cells are a finite system, and
/// all the others a <see cref="Lead"/>. The correction may be anything. It lasts as long as its owner.
/// </summary>
internal sealed class OpenSystem
{
    /// <summary>The least η of the lead, over the norm. It parts the two modes that meet at the end of a band.</summary>
    private const double LeastBroadening = 4 * Scalar.Epsilon;

    /// <summary>The rows for each diagonal, from which a band is eliminated faster than the dense system.</summary>
    private const int LeastRowsPerDiagonal = 8;

    private readonly Qt<Complex> _a;
    private readonly Cell _cell;
    private readonly int _sign, _rows, _bandwidth;
    private readonly double _norm;

    /// <summary>The correction, if the finite system is a narrow band.</summary>
    private readonly BandedCorner<Complex>? _corner;

    /// <summary>Takes a matrix that <see cref="BroadeningOf"/> accepts, and closes it after at least so many rows.</summary>
    public OpenSystem(Engine engine, in Qt<Complex> a, long rows, Workspace owner)
    {
        _a = a;
        _norm = a.Symbol.Norm;
        _sign = a.Symbol.Centre.Imaginary < 0 ? 1 : -1;
        _cell = Cell.Of(engine, a.Symbol.Scaled(_sign, owner), owner);
        _rows = (int)((rows + _cell.Order - 1) / _cell.Order * _cell.Order);
        _bandwidth = Math.Max(_cell.Bandwidth, _cell.Order + _cell.Rank - 1);
        if (_rows < LeastRowsPerDiagonal * _bandwidth)
            return;
        _corner = BandedCorner<Complex>.Of(engine, a.Correction, _rows / LeastRowsPerDiagonal, Scalar.Epsilon * _norm, owner);
        _bandwidth = Math.Max(_bandwidth, _corner?.Bandwidth ?? 0);
    }

    /// <summary>The rank of the hopping.</summary>
    public int Rank => _cell.Rank;

    /// <summary>The order of the finite system if that is dense, and 0 if it is a band.</summary>
    public int DenseOrder => _corner is null ? _rows + Rank : 0;

    /// <summary>
    /// η over the norm of a symbol; null unless the symbol has that form. Its skew part may be within the tolerance for a limit
    /// <paramref name="fromAbove"/>, and must otherwise be below η too.
    /// </summary>
    public static double? BroadeningOf(in Symbol<Complex> a, double tolerance, bool fromAbove)
    {
        double skewness = SkewnessOf(a), eta = Math.Abs(a.Centre.Imaginary) / a.Norm;
        return skewness <= Math.Max(tolerance / 4, 4 * Scalar.Epsilon) && (fromAbove || skewness < eta) ? eta : null;
    }

    /// <summary>The first rows of X with (A + shift) X = B, and the relative residual of the lead.</summary>
    /// <param name="engine">The engine.</param>
    /// <param name="byDoubling">Whether the lead is found by doubling, and not from its modes.</param>
    /// <param name="shift">A real number, over the norm of the symbol.</param>
    /// <param name="b">B, which is zero past the rows of the finite system.</param>
    /// <param name="into">Takes the result.</param>
    public Result<ClosedSolution<Complex>> Solve(Engine engine, bool byDoubling, double shift, Mat<Complex> b, Workspace into)
    {
        using var scratch = Workspace.Open();
        double eta = Math.Abs(_a.Symbol.Centre.Imaginary);
        if (_cell.At(engine, new(-_sign * shift * _norm, Math.Max(eta, LeastBroadening * _norm)), scratch) is not { } cell)
            return LeadModes.FlatBand;
        Result<Lead> found = byDoubling ? LeadDoubling.Of(engine, cell, scratch) : LeadModes.Of(engine, cell, scratch);
        if (found.Failure is not null)
            return found.Failure;

        // The wave u that enters the lead is one more unknown. The last cell feels Exit β(u), and has Exitᴴ x = α(u).
        int n = _cell.Order, r = Rank;
        double unit = Math.Sqrt(_norm);
        Mat<Complex> waves = scratch.Zeros<Complex>(r, r).Shift(unit), border = scratch.Zeros<Complex>(n + r, n + r);
        engine.AddProduct(_sign, _cell.Exit, found.Value.Beta(engine, waves, scratch), border.Slice(0, n, n, r));
        border.Slice(n, 0, r, n).AddScaled(unit, _cell.Exit.Adjoint(scratch));
        border.Slice(n, n, r, r).AddScaled(-unit, found.Value.Alpha(engine, waves, scratch));

        Qt<Complex> a = _a.Plus(shift * _norm, scratch);
        Mat<Complex> constants = into.Copy<Complex>(b, _rows + r);
        Mat<Complex>? solution =
            _corner is null ? SolveDense(engine, a, border, constants, into) : SolveBand(engine, a, border, constants, into);
        if (solution is not { } x)
            return Woodbury<Complex>.Singular(a);
        double misfit = found.Value.Misfit + SkewnessOf(_a.Symbol) / 2 + (_corner?.Dropped ?? 0) / _norm;
        return new ClosedSolution<Complex>(x, constants, misfit, found.Value.Separation);
    }

    private static double SkewnessOf(in Symbol<Complex> a)
    {
        using var scratch = Workspace.Open();
        return a.IsEmpty ? double.NaN : a.Plus(new Complex(0, -a[0, 0].Imaginary), scratch).Skewness() / a.Norm;
    }

    /// <summary>X, or null if a pivot is zero. B becomes the residual.</summary>
    private Mat<Complex>? SolveDense(Engine engine, in Qt<Complex> a, Mat<Complex> border, Mat<Complex> b, Workspace into)
    {
        using var scratch = Workspace.Open();
        engine.Limits.CheckDense<Complex>(b.Rows, b.Rows)?.Throw();
        Mat<Complex> system = scratch.Zeros<Complex>(b.Rows, b.Rows);
        a.CopySection(engine, 0, 0, system.Slice(0, 0, _rows, _rows));
        system.Slice(b.Rows - border.Rows, b.Rows - border.Rows, border.Rows, border.Rows).AddScaled(1, border);
        return engine.SolveLeavingResidual(system, b, into);
    }

    /// <inheritdoc cref="SolveDense"/>
    private Mat<Complex>? SolveBand(Engine engine, in Qt<Complex> a, Mat<Complex> border, Mat<Complex> b, Workspace into)
    {
        const int RowsAtATime = 256;
        using var scratch = Workspace.Open();
        int order = b.Rows, w = _bandwidth, start = order - border.Rows;
        var band = new BandMatrix<Complex>(order, w, w, head: order, tail: 0, scratch);
        for (int i = 0; i < order; i++)
        {
            for (int j = Math.Max(i - w, 0); j < Math.Min(i + w + 1, order); j++)
            {
                Complex entry = Math.Max(i, j) < _rows ? a.Symbol[i, j] + _corner![i, j] : 0;
                band.Row(i)[j - i + w] = Math.Min(i, j) < start ? entry : entry + border[i - start, j - start];
            }
        }
        var lu = new BandedLu<Complex>(band, order, scratch);
        while (!lu.HasEnded)
        {
            engine.ThrowIfCancelled();
            lu.Advance(RowsAtATime);
        }
        if (lu.IsSingular)
            return null;
        Mat<Complex> x = into.Copy<Complex>(b);
        lu.Solve(x);
        for (int k = 0; k < b.Columns; k++)
        {
            for (int i = 0; i < order; i++)
            {
                int first = Math.Max(i - w, 0), count = Math.Min(i + w + 1, order) - first;
                b[i, k] -= Vectors<Complex>.Dot(band.Row(i).Slice(first - i + w, count), x.Column(k).Slice(first, count));
            }
        }
        return x;
    }
}
