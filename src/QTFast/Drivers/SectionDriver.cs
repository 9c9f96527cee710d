using QTFast.Finite;
using QTFast.Leads;

namespace QTFast.Drivers;

/// <summary>The leading entries of A⁻¹ B for infinite matrices, from the finite system of a <see cref="Closure{T}"/>.</summary>
internal static class SectionDriver<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>Nearer to the real axis than this, the roots of a scalar symbol may be taken to be on the circle.</summary>
    private const double LeastScalarBroadening = 32 * Scalar.Epsilon;

    /// <summary>
    /// The section. If an <paramref name="energy"/> is given, A is that less H, and a real one means energy + i0.
    /// </summary>
    public static Computed<FiniteQt<T>, T> Solve(
        HeapMatrix<Qt<T>, T> a, HeapMatrix<Qt<T>, T> b, long order, SolverOptions? options, CancellationToken cancellation,
        Complex? energy = null)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(order);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(order, FiniteQt<T>.MaxSize);
        using var scratch = Workspace.Open();
        options = SolverOptions.WithoutIteration(options);
        var engine = new Engine(QtContext.Chosen(options, a.Context, b.Context), cancellation);
        IterationLog log = engine.NewLog(options);
        engine.ThrowIfCancelled();
        InfiniteDriver<T>.RequireDivides(a, b, onLeft: true);
        double? broadening = a.Value.HasLimit || b.Value.HasLimit ? null : Broadening(engine, a.Value.Symbol, energy is not null);
        bool isOnAxis = broadening < LeastScalarBroadening && engine.Limits.CheckDense<T>(order, order) is null;
        if (!a.Block.IsScalar || !b.Block.IsScalar || isOnAxis)
        {
            string? pole = energy is not { } z || broadening is null ? null
                : $"The Green's function is infinite at the energy {Text.Of(z)}, to within rounding. That happens at a bound "
                    + "state, on a flat band, and at the ends of some bands. Give the energy a small imaginary part.";
            return new BlockSectionDriver<T>(engine, a, b, (int)Math.Min(order, int.MaxValue), broadening).Solve(log, pole);
        }
        Scaled<Qt<T>> left = a.Normalised(Workspace.Heap), right = b.Normalised(Workspace.Heap);
        (Symbol<T> u, Symbol<T> l) = UlSymbols<T>.Of(engine, left.Unit.Symbol, Scalar.Epsilon, scratch);
        Symbol<T> symbol = left.Unit.Symbol;
        double misfit = symbol.Plus(-T.One, u.Times(engine, l, scratch), scratch).Norm / symbol.Norm;

        var closure = new Closure<T>(left.Unit, right.Unit, u.Copy(Workspace.Heap), l.Copy(Workspace.Heap), order);
        Attempt<HeapMatrix<FiniteQt<T>, T>> x = FiniteDriver<T>.Instance
            .Divide(engine, Held(engine, closure.Matrix), Held(engine, closure.RightHandSide), onLeft: true, log,
                options.AllowSingular)
            .Explained(failure => failure.Cause == Cause.Singular ? Singular(left.Unit) : failure);
        log.Method = $"section+{log.Method}";

        Scaled<FiniteQt<T>> section = x.Value.Normalised(scratch);
        section = new(section.Unit.Leading(order), section.Exponent + right.Exponent - left.Exponent);
        Attempt<Scaled<FiniteQt<T>>> measured = new(section, Math.Max(x.Residual, misfit), x.Failure);
        return Computed<FiniteQt<T>, T>.Of(engine, measured, log) with { Accuracy = new SectionError(closure, misfit, x.Value) };
    }

    /// <summary>The section of (z + i0 − H)⁻¹.</summary>
    public static Computed<FiniteQt<T>, T> Green(
        HeapMatrix<Qt<T>, T> h, T energy, long order, SolverOptions? options, CancellationToken cancellation)
    {
        if (!T.IsFinite(energy))
            throw new ArgumentException(Text.Of($"The energy is {energy}, but it must be finite."), nameof(energy));
        Qt<T> a = InfiniteDriver<T>.Square(h, nameof(h)).Value.Scaled(-T.One, Workspace.Heap).Plus(energy, Workspace.Heap);
        Qt<T> identity = Qt<T>.Identity.InBlocks(h.Block, Workspace.Heap);
        return Solve(new(a, h.Context), new(identity, h.Context), order, options, cancellation, Scalar.ToComplex(energy));
    }

    /// <summary>
    /// The relative |Im z|, if the symbol is that of z − H for a Hermitian band H, and z is not real or is a limit.
    /// </summary>
    private static double? Broadening(Engine engine, in Symbol<T> a, bool fromAbove)
    {
        long n = BlockBand<T>.Order(a);
        bool isBand = n <= BlockBand<T>.LargestOrder
            || (a.Degree <= BlockBand<T>.ShortDegree && engine.Limits.CheckDense<T>(2 * n, 2 * n) is null);
        return isBand && a is Symbol<Complex> symbol
            ? OpenSystem.BroadeningOf(symbol, engine.Context.Tolerance, fromAbove)
            : null;
    }

    private static HeapMatrix<FiniteQt<T>, T> Held(Engine engine, Func<Engine, Workspace, FiniteQt<T>> build) =>
        new(build(engine, Workspace.Heap), engine.Context);

    /// <summary>The inverse of the finite matrix is a section of A⁻¹, so A is at least as near to singular.</summary>
    private static Failure Singular(in Qt<T> a) => a.Correction.Rank > 0 || a.HasLimit
        ? Woodbury<T>.Singular(a)
        : Failure.Singular("The matrix is not invertible: it is singular to within rounding.");

    /// <summary>
    /// The finite system holds the rounding errors of the factors, which its own residual cannot show. So X is held against a
    /// system whose factors are disturbed by as much again.
    /// </summary>
    private sealed class SectionError(Closure<T> closure, double misfit, HeapMatrix<FiniteQt<T>, T> x) : Accuracy
    {
        public override double ConditionBound() => Against(closure, default).ConditionBound();

        public override double EstimateError(CancellationToken cancellation)
        {
            Symbol<T> u = closure.U.Scaled(Scalar.From<T>(1 + Math.Max(misfit, Scalar.Epsilon)), Workspace.Heap);
            u.Coefficients[0] = closure.U[0];
            return Against(closure with { U = u }, cancellation).EstimateError(all => all.Leading(closure.Order), cancellation);
        }

        private ForwardError<FiniteQt<T>, T> Against(Closure<T> system, CancellationToken cancellation)
        {
            var engine = new Engine(x.Context, cancellation);
            return FiniteDriver<T>.Instance.AccuracyOf(Held(engine, system.Matrix), Held(engine, system.RightHandSide), x);
        }
    }
}
