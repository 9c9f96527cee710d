namespace QTFast.Spectra.Hermitian;

/// <summary>
/// A Hermitian block matrix A as one half of a doubly infinite L + W D Wᴴ, where D holds signs. The low-rank term cuts L in two,
/// and adds the correction. In a gap of L, the eigenvalues of both halves are the λ at which M(λ) = D + Wᴴ (L − λ)⁻¹ W is
/// singular. M rises with λ and has no poles, so its inertia at two points counts those in between. It lasts as long as its
/// owner.
/// </summary>
internal sealed class BirmanSchwinger
{
    private readonly Engine _engine;
    private readonly Symbol<Complex> _symbol;
    private readonly Mat<Complex> _w;
    private readonly double[] _signs;

    /// <summary>The first rows of W, which belong to the other half.</summary>
    private readonly int _before;

    /// <summary>Takes a Hermitian symbol, and the Hermitian part of the correction.</summary>
    public BirmanSchwinger(Engine engine, in Symbol<Complex> symbol, in LowRank<Complex> correction, Workspace owner)
    {
        using var scratch = Workspace.Open();
        _engine = engine;
        _symbol = symbol;
        _before = (int)BlockBand<Complex>.Order(symbol);

        // The term is H + Hᴴ. The coupling of the two halves is H(a₊), with its block rows in reverse order.
        double rounding = Scalar.Epsilon * (symbol.Norm + correction.NormBound);
        LowRank<Complex> coupling = HankelFactors<Complex>.Of(engine, symbol.Above, rounding, scratch);
        Mat<Complex> reversed =
            new Symbol<Complex>(coupling.U.Padded(_before, scratch), 0, symbol.Height).Flipped(scratch).Entries;
        LowRank<Complex> half = new Terms<Complex>()
            .Add(-1, new(reversed, Lowered(coupling.V)))
            .Add(0.5, new(Lowered(correction.U), Lowered(correction.V)))
            .Joined(scratch);
        var both = new Panels<Complex>();
        both.Add(half.U);
        both.Add(half.V.Conjugated(scratch));
        (Mat<Complex> q, Mat<Complex> r) = Orthogonal<Complex>.Qr(engine, both.Joined(scratch), scratch);
        Mat<Complex> first = r.SliceColumns(0, half.Rank), second = r.SliceColumns(half.Rank, half.Rank);
        Mat<Complex> core = engine.Product(first, Op.None, second, Op.Adjoint, scratch);
        engine.Dense<Complex>().Multiply(1, second, Op.None, first, Op.Adjoint, 1, core);
        double[] values = new double[core.Rows];
        engine.Dense<Complex>().HermitianEigen(core, values);
        int[] kept = [.. Enumerable.Range(0, values.Length).Where(k => Math.Abs(values[k]) > 4 * rounding)];
        Mat<Complex> mix = scratch.Matrix<Complex>(core.Rows, kept.Length);
        for (int j = 0; j < kept.Length; j++)
            Vectors<Complex>.Scale(Math.Sqrt(Math.Abs(values[kept[j]])), core.Column(kept[j]), mix.Column(j));
        _w = engine.Product(q, mix, owner).Padded(q.Rows + _before, owner);
        _signs = Array.ConvertAll(kept, k => (double)Math.Sign(values[k]));

        Mat<Complex> Lowered(Mat<Complex> x)
        {
            Mat<Complex> lowered = scratch.Zeros<Complex>(_before + x.Rows, x.Columns);
            x.Span.CopyTo(lowered.SliceRows(_before, x.Rows));
            return lowered;
        }
    }

    public int Order => _signs.Length;

    /// <summary>The eigenvalues of M(λ), rising.</summary>
    public Result<double[]> Eigenvalues(double lambda)
    {
        using var scratch = Workspace.Open();
        Result<PlannedQt<Complex>> resolvent = BulkResolvent(lambda, scratch);
        return resolvent.Failure is null ? Decompose(resolvent.Value, scratch).Values : resolvent.Failure;
    }

    /// <summary>
    /// The eigenvectors of A at a λ where these eigenvalues of M vanish. There are fewer if the other half has some.
    /// </summary>
    public Result<Mat<Complex>> Eigenvectors(double lambda, int first, int count, Workspace into)
    {
        using var scratch = Workspace.Open();
        Result<PlannedQt<Complex>> resolvent = BulkResolvent(lambda, scratch);
        if (resolvent.Failure is not null)
            return resolvent.Failure;
        Mat<Complex> sources =
            _engine.Product(_w, Decompose(resolvent.Value, scratch).Vectors.SliceColumns(first, count), scratch);

        // Each eigenvector can be taken to lie in one half, so these singular values are 1 or 0.
        (Mat<Complex> q, Mat<Complex> r) =
            Orthogonal<Complex>.Qr(
                _engine, resolvent.Value.Times(_engine, sources, sources.Rows, transpose: false, scratch), scratch);
        Mat<Complex> ours = q.SliceRows(_before, q.Rows - _before);
        Mat<Complex> shares = _engine.Inner(ours, ours, scratch, Op.Adjoint);
        double[] squares = new double[count];
        _engine.Dense<Complex>().HermitianEigen(shares, squares);
        int others = squares.Count(square => square < 0.5);
        if (others == count)
            return default(Mat<Complex>);
        Triangular<Complex>.SolveRight(r, sources);
        sources = _engine.Product(sources, shares.SliceColumns(others, count - others), scratch);
        Mat<Complex> x = resolvent.Value.Times(_engine, sources, into);
        return x.SliceRows(_before, x.Rows - _before);
    }

    /// <summary>T((a − λ)⁻¹), which acts as (L − λ)⁻¹ does on the rows from the first of W on.</summary>
    private Result<PlannedQt<Complex>> BulkResolvent(double lambda, Workspace owner)
    {
        Result<Symbol<Complex>> series = BlockQuotient<Complex>.Of(
            _engine, Qt<Complex>.Identity.Symbol, _symbol.Plus(-lambda, owner), Scalar.Epsilon, 0, owner);
        return series.Failure is null ? new PlannedQt<Complex>(_engine, new(series.Value), owner) : series.Failure;
    }

    private (double[] Values, Mat<Complex> Vectors) Decompose(PlannedQt<Complex> resolvent, Workspace into)
    {
        _engine.ThrowIfCancelled();
        Mat<Complex> m = _engine.Inner(_w, resolvent.Times(_engine, _w, _w.Rows, transpose: false, into), into, Op.Adjoint);
        m = m.HermitianPart(into);
        for (int k = 0; k < Order; k++)
            m[k, k] += _signs[k];
        double[] values = new double[Order];
        _engine.Dense<Complex>().HermitianEigen(m, values);
        return (values, m);
    }
}
