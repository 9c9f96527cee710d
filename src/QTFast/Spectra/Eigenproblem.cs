using QTFast.Equations.Geometry;
using QTFast.Spectra.Hermitian;

namespace QTFast.Spectra;

/// <summary>Chooses the eigensolver that suits a matrix. It lasts as long as its owner.</summary>
internal sealed class Eigenproblem<T>(Engine engine, Scaled<Qt<T>> a, Workspace owner) where T : unmanaged, INumberBase<T>
{
    private readonly Lazy<HalfLine?> _halfLine = new(() => HalfLine.Of(engine, a, owner));
    private readonly Lazy<StandardForm> _form = new(() => StandardForm.Of(engine, a, engine.Context.Tolerance));

    /// <summary>A form with the symbol that was searched. It may lack the correction.</summary>
    public StandardForm Bulk => _halfLine.Value?.Bulk ?? Form;

    private StandardForm Form => _form.Value;

    private bool IsScalar => a.Unit.Block.IsScalar;

    /// <summary>Null for a block matrix that is not Hermitian.</summary>
    public Findings? FindAll(bool embedded, IterationLog log)
    {
        bool isLong = !IsScalar && !HalfLine.IsShort(a.Unit.Symbol);
        bool isHermitian = isLong ? SeriesEigensolver.Suits(engine, Form) : _halfLine.Value is not null;
        Plan plan =
            InfinitePlans.Spectrum(IsScalar, isHermitian, isTiny: a.Unit.Symbol.Degree <= 1 && a.Unit.Correction.Support <= 4);
        if (plan.Count == 0)
            return null;

        // A search with too wide a margin is kept unless another method does better.
        return Planner.Run<Findings>(plan, log, method =>
        {
            Result<Findings> found = method == Method.ArgumentPrinciple ? new Eigensolver(engine, Form, owner).FindAll(embedded)
                : isLong ? new SeriesEigensolver(engine, Form, owner).FindAll()
                : new BandEigensolver(engine, _halfLine.Value!).FindAll();
            return found.Failure ?? new Attempt<Findings>(
                found.Value, found.Value.Margin, found.Value.Warning is { } warning ? new(Cause.Rounding, warning) : null);
        }).Value;
    }

    /// <summary>One eigenvalue from a guess, and what the caller should be warned of.</summary>
    public (Eigenvalue? Nearest, string? Warning) FindNear(Complex guess)
    {
        // Newton's method on a determinant of higher order takes longer than a count of all eigenvalues.
        const int MostNewtonRank = 8;
        bool triesNewton = IsScalar && (a.Unit.Correction.Rank <= MostNewtonRank || _halfLine.Value is null);
        if (triesNewton && new Eigensolver(engine, Form, owner).FindFrom(Form.ToStandard(guess)).Value is { } reached)
            return (reached, null);
        Findings? all = FindAll(embedded: false, engine.NewLog());
        Eigenvalue? nearest = all is null
            ? new InverseIteration(engine, Form, owner).FindFrom(Form.ToStandard(guess)).Value
            : all.Eigenvalues.MinBy(e => Scalar.Abs(e.Value - guess));
        return nearest is null && all?.Warning is null ? InRegion(guess) : (nearest, all?.Warning);
    }

    public Result<Eigenvalue?> KernelAt(Complex point) => new Kernel(engine, Form).At(Form.ToStandard(point));

    /// <summary>If the curve winds round a guess: an eigenvalue there, or why there is none.</summary>
    private (Eigenvalue?, string?) InRegion(Complex guess)
    {
        Complex z = Bulk.ToStandard(guess);
        if (!(z.Magnitude < Bulk.Symbol.Norm) || Winding.Of(engine, Bulk.Symbol, z) is not { } winding || winding == 0)
            return default;
        string place = Text.Of($"The point {Text.Of(guess)} is in the spectrum, since the winding number there is {winding}.");
        if (BlockBand<Complex>.Order(Form.Symbol) > BlockBand<Complex>.LargestOrder)
            return (null, $"{place} The band is too wide to search it for eigenvectors.");
        var kernel = new Kernel(engine, Form);
        Result<Eigenvalue?> found = kernel.At(z);
        found = found is { Failure: null, Value: null } && !IsScalar ? kernel.FindFrom(z) : found;
        return found.Failure is { } failure ? (null, $"{place} {failure.Message}")
            : found.Value is not null ? (found.Value, null)
            : (null, $"{place} But it has no eigenvector, as (A − λ) x = 0 has more equations than unknowns. The adjoint has "
                + Text.Of($"{-winding} at the conjugate point."));
    }
}
