using QTFast.Equations;
using QTFast.Factors;
using QTFast.Kernels.Fourier;
using QTFast.Symbols;

namespace QTFast.Finite;

/// <summary>
/// Solves an equation in finite matrices with columns of their whole length, so it asks nothing of the infinite matrices. Either
/// all of it is dense, or the symbol is a quotient of circulants and only what that leaves, which has low rank, is solved for. It
/// lasts as long as its owner.
/// </summary>
internal sealed class WholeRoute<T> : IRoute<T> where T : unmanaged, INumberBase<T>
{
    private readonly FiniteForm<T> _form;
    private readonly bool _dense, _onLeft;
    private readonly FiniteFactorization<T>? _factored;
    private readonly FinitePencil<T>? _pencil;

    /// <summary>Takes the place of the other for real matrices whose Krylov spaces need complex poles.</summary>
    private readonly FinitePencil<Complex>? _complexPencil;

    /// <exception cref="NoUniqueSolutionException">The equation is singular to rounding.</exception>
    public WholeRoute(Engine engine, FiniteForm<T> form, in FiniteQt<T> c, bool dense, Workspace owner)
    {
        (_form, _dense, _onLeft) = (form, dense, form.A.Rows > 0);
        if (!c.Symbol.IsEmpty && !Flattens(engine, c))
            engine.Limits.RequireSymbolLength((double)c.Rows + c.Columns);
        if (form.Coupling.IsOneSided)
        {
            _factored =
                new FiniteSide<T>(engine, _onLeft ? form.A : form.B.Transposed(owner), form.Norm, dense, owner).Factor(engine, 0);
            if (!(form.Norm * _factored.InverseNorm(engine) < FiniteFactorization<T>.Singularity))
                throw FiniteFactorization<T>.Singular();
        }
        else if (dense || Scalar.IsComplex<T>() || (form.A.HasSymmetricBand && form.B.HasSymmetricBand))
        {
            _pencil = new(engine, form, dense, owner);
        }
        else
        {
            _complexPencil = new(engine, form.ToComplex(owner), dense, owner);
        }
    }

    public FiniteQt<T> Approximate(
        Engine engine, in FiniteQt<T> c, double tolerance, double floor, IterationLog log, Workspace into)
    {
        using var scratch = Workspace.Open();
        log.Method = _dense ? "dense" : _factored is null ? "galerkin" : "circulant";
        if (_dense && (_factored is null || Math.Max(c.Rows, c.Columns) / 4 <= _form.Order))
        {
            Mat<T> dense = Densely(engine, c.Dense(engine, scratch), scratch);
            double norm = Splitting<T>.InfinityNorm(dense);
            return _form.Norm * norm <= FiniteFactorization<T>.Singularity * c.NormEstimate(engine)
                ? Splitting<T>.Of(engine, dense, tolerance * Math.Max(norm, floor / _form.Norm), into)
                : throw FinitePencil<T>.Singular();
        }

        bool flattens = Flattens(engine, c);
        var x = new FiniteQt<T>(c.Rows, c.Columns, flattens ? default : Quotient(engine, c, tolerance, scratch));
        double scale = Math.Max(floor, c.NormEstimate(engine) + _form.Norm * x.NormEstimate(engine) / 16);
        FiniteQt<T> rest = flattens
            ? Splitting<T>.Flattened(engine, c, scratch)
            : _form.Defect(engine, x, c, Scalar.Epsilon * scale, scratch);
        if (_factored is null)
            return (x with { Top = ByGalerkin(engine, rest, new(tolerance, _form.Norm, scale), log, scratch) }).Copy(into);
        return (x with { Top = Divided(engine, rest.TopPatch, scratch), Bottom = Divided(engine, rest.BottomPatch, scratch) })
            .Copy(into);
    }

    /// <summary>
    /// With only one matrix, an oblong C may be far too long for a grid, but then its band is a block of low rank.
    /// </summary>
    private bool Flattens(Engine engine, in FiniteQt<T> c) =>
        _dense || (Math.Max(c.Rows, c.Columns) / 4 > _form.Order && _form.Order <= engine.Limits.MaxRank);

    /// <summary>
    /// A symbol x with d x + c = 0 on every diagonal of the matrix, where d is the multiplier. It need not decay, so it goes on
    /// past the matrix as far as d looks.
    /// </summary>
    private Symbol<T> Quotient(Engine engine, in FiniteQt<T> c, double tolerance, Workspace into)
    {
        if (c.Symbol.IsEmpty)
            return default;
        using var scratch = Workspace.Open();
        Symbol<T> d = _form.Multiplier(engine, scratch);
        engine.Limits.RequireSymbolLength((double)c.Rows + c.Columns);
        var grid = new FourierGrid(engine, engine.Fourier.GoodLength((int)(c.Rows + c.Columns)), scratch);
        (double twist, Mat<Complex> values) = FourierGrid.Twists.ToArray()
            .Select(twist => (Twist: twist, Values: grid.Sample(engine, d, twist, scratch)))
            .MaxBy(candidate => FourierGrid.Clearance(candidate.Values, 0));
        if (!(FourierGrid.Clearance(values, 0) > Scalar.Epsilon * _form.Norm))
            throw new LimitExceededException(
                "The solution has no Toeplitz part, so its correction would have full rank (MaxRank).");
        Pointwise.Divide(
            grid.Sample(engine, c.Symbol.Scaled(-T.One, scratch), twist, scratch).Vector, values.Vector, values.Vector);
        Symbol<T> x = grid.Interpolate<T>(engine, values, twist, c.Rows - 1 + d.Upper, c.Columns - 1 + d.Lower, into);
        // What is cut here is not solved for, and an ill-conditioned L magnifies it, so it must be small beside C.
        return x.Trimmed(tolerance / 4 * c.Symbol.Norm / _form.Norm);
    }

    /// <summary>
    /// −A⁻¹ U Vᵀ or −U Vᵀ B⁻¹. The factor that is solved for grows to the whole length, so it suits either corner.
    /// </summary>
    private LowRank<T> Divided(Engine engine, in Patch<T> corner, Workspace into)
    {
        if (corner.IsEmpty)
            return default;
        Patch<T> e = _onLeft ? corner : corner.Transposed;
        LowRank<T> x = new(_factored!.Solve(engine, e.U.FromTop(into), into), e.V.Entries.Scaled(-T.One, into));
        return _onLeft ? x : x.Transposed;
    }

    private Mat<T> Densely(Engine engine, Mat<T> c, Workspace into) => _factored is null ? _pencil!.Densely(engine, c, into)
        : _onLeft ? _factored.Solve(engine, c.Scaled(-T.One, into), into)
        : _factored.Solve(engine, c.Transposed(into).Scaled(-T.One, into), into).Transposed(into);

    private LowRank<T> ByGalerkin(Engine engine, in FiniteQt<T> c, Target target, IterationLog log, Workspace into)
    {
        LowRank<T> joined = c.Corners(engine.Limits, into).Joined(into);
        if (_complexPencil is null)
            return _pencil!.ByGalerkin(engine, joined, target, log, into);
        LowRank<Complex> x = _complexPencil.ByGalerkin(engine, joined.Convert<Complex>(into), target, log, into);
        return Compression<double>.Compress(engine, x.RealPart(into), target.Solution / 8, into).Convert<T>(into);
    }
}
