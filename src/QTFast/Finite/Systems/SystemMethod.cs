namespace QTFast.Finite.Systems;

/// <summary>One way to factor a finite matrix.</summary>
/// <param name="Name">What the user is told.</param>
/// <param name="Applies">Whether it suits the matrix and the limits.</param>
/// <param name="Cost">About the nanoseconds for the factorisation and the expected solves.</param>
/// <param name="Factor">Factors the matrix, in the memory of a workspace.</param>
internal sealed record SystemMethod<T>(string Name, bool Applies, double Cost, Func<Workspace, Result<IInverse<T>>> Factor)
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The most steps that a Krylov method is given for one column.</summary>
    private const int MostKrylovSteps = 2000;

    /// <summary>The nanoseconds of dense LU at an order of about 1500.</summary>
    private const double Quick = 1e8;

    /// <summary>The order up to which dense LU is taken without a look at the rest; from timing whole solves.</summary>
    private const int Tiny = 24;

    public bool FindsDeterminant { get; init; } = true;

    /// <summary>Whether it is LU with partial pivoting on the entries of the matrix.</summary>
    public bool Pivots { get; init; }

    /// <summary>Whether it does so, and may be taken for the sake of accuracy although another method is cheaper.</summary>
    public bool PivotsQuickly => Applies && Pivots && Cost <= Quick;

    /// <summary>Every method for A − σI, with its condition and its cost for so many right-hand sides.</summary>
    public static SystemMethod<T>[] All(Engine engine, ShiftedSystem<T> shifted, double columns)
    {
        FiniteQt<T> a = shifted.Unshifted.Matrix;
        Limits limits = engine.Limits;
        var cost = new SystemCosts<T>(a, columns);
        int rank = shifted.Unshifted.Rank, wrapped = rank + a.Symbol.Length;
        bool isStorable = a.Rows <= limits.MaxSupport, isTriangular = a.HasTriangularBand;
        bool canUpdate = rank == 0 || (HasRoomFor(rank) && !(a.Symbol.IsEmpty && T.IsZero(shifted.Shift)));
        bool canTransform = isStorable && 2 * a.Rows <= limits.MaxSymbolLength;

        // At the smallest orders, weighing the other methods would take longer than any of them.
        SystemMethod<T> dense = new("dense", limits.CheckDense<T>(a.Rows, a.Rows) is null, cost.Dense, Densely) { Pivots = true };
        if (a.Rows <= Tiny && dense.Applies && !shifted.Unshifted.IsTriangular)
            return [dense];

        // A tridiagonal matrix has no faster method and no safer one, and ADI factors it for dozens of shifts.
        SystemMethod<T> banded = new("banded", HasRoomForBand(a), cost.Banded(a), ByBand) { Pivots = true };
        if (rank == 0 && a.Symbol is { Lower: 1, Upper: 1 } && BandedInverse<T>.Capacity(limits, a) == a.Rows)
            return [banded];

        SystemMethod<T> substitution = new("substitution", isTriangular && canUpdate, cost.Substitution, owner =>
            AroundToeplitz(owner, toeplitz => TriangularInverse<T>.Of(toeplitz, owner)));
        SystemMethod<T> series = new(
            "series", substitution.Applies && isStorable && a.Symbol.Degree > TriangularInverse<T>.ShortBand, cost.Series,
            owner => AroundToeplitz(owner, toeplitz => SeriesInverse<T>.Of(engine, toeplitz, owner)))
        {
            FindsDeterminant = false,
        };

        // Substitution cannot fail, and no other method is as accurate.
        if (shifted.Unshifted.IsTriangular)
            return [substitution, series];

        bool isGeneral = !isTriangular && canUpdate, iterates = isStorable && shifted.Unshifted.Decays;
        bool wraps = canTransform && !a.IsCutOff && HasRoomFor(wrapped) && wrapped <= limits.MaxRank;
        double direct = cost.Schur(shifted.HasHermitianToeplitzPart);
        return
        [
            dense,
            banded,
            new("banded", isGeneral && rank > 0 && HasRoomForBand(Toeplitz(a)), cost.Banded(Toeplitz(a)), owner =>
                AroundToeplitz(owner, toeplitz => BandedInverse<T>.Of(engine, toeplitz, owner))),
            substitution,
            series,
            new("krylov", iterates, cost.Krylov, owner => Preconditioner(direct, owner)) { FindsDeterminant = false },
            new("schur", isGeneral && isStorable, direct, owner => AroundToeplitz(owner, toeplitz =>
                SchurRecursion<T>.Inverse(engine, toeplitz, shifted.HasHermitianToeplitzPart, owner))),
            new("circulant", wraps, cost.Circulant, owner => CirculantInverse<T>.Corrected(engine, shifted, owner)),

            // Before anything that costs n², the iteration gets a second and longer chance.
            new("krylov", iterates && cost.Cauchy > 16 * direct, cost.Cauchy / 2, owner => Preconditioner(cost.Cauchy / 2, owner))
            {
                FindsDeterminant = false,
            },
            new("cauchy", isGeneral && canTransform, cost.Cauchy, owner =>
                AroundToeplitz(owner, toeplitz => ToeplitzInverse<T>.ByElimination(engine, toeplitz, owner)))
            {
                FindsDeterminant = false,
            },
            new("cauchy", canTransform && HasRoomFor(rank), cost.CauchyForEachSolve, owner =>
                new CauchyInverse<T>(engine, shifted.Formed(owner), owner)),
        ];

        bool HasRoomFor(int width) => width == 0 || limits.CheckFactor<T>(a.Rows, width) is null;

        // Factors that converge need room for some multiples of the bandwidth only.
        bool HasRoomForBand(in FiniteQt<T> band) =>
            BandedInverse<T>.Capacity(limits, band) >= Math.Min(a.Rows, 4L * BandedInverse<T>.Bandwidths(band).Lower + 1);

        Result<IInverse<T>> AroundToeplitz(Workspace owner, Func<FiniteQt<T>, Result<IInverse<T>>> invert) =>
            WoodburyInverse<T>.Around(engine, invert(Toeplitz(shifted.Formed(owner))), a, owner);

        Result<IInverse<T>> ByBand(Workspace owner) => BandedInverse<T>.Of(engine, shifted.Formed(owner), owner);

        Result<IInverse<T>> Densely(Workspace owner) =>
            DenseInverse<T>.Of(engine, shifted.Formed(owner).Dense(engine, owner), owner) is { } lu
                ? lu
                : FiniteFactorization<T>.Singular;

        Result<IInverse<T>> Preconditioner(double budget, Workspace owner) => new CirculantPreconditioner<T>(
            engine, shifted, (int)Math.Min(cost.KrylovStepsWithin(budget), MostKrylovSteps), owner);
    }

    private static FiniteQt<T> Toeplitz(in FiniteQt<T> a) => new(a.Rows, a.Columns, a.Symbol);
}
