namespace QTFast.Planning;

/// <summary>The plans for infinite matrices, whose few traits are the parameters.</summary>
internal static class InfinitePlans
{
    /// <summary>The correction of a Sylvester or Stein equation. Given poles are tried before adaptive ones.</summary>
    public static Plan Equation(SolverMethod method, bool hasPoles, bool hasRoomForGalerkin)
    {
        bool isAuto = method == SolverMethod.Auto;
        return new()
        {
            { Method.FixedPoint, method == SolverMethod.FixedPoint },
            { Method.Adi, method == SolverMethod.Adi || (isAuto && !hasPoles) },
            { Method.Galerkin, method == SolverMethod.Galerkin || (isAuto && (hasPoles || hasRoomForGalerkin)) },
            { Method.AdaptiveGalerkin, isAuto && hasPoles && hasRoomForGalerkin },
        };
    }

    /// <summary>
    /// A block system. The factors of a band take time that is cubic in its width, however near to singular its symbol is. So a
    /// wide band first gets a parametrix of about that cost. One of any length serves also where the Toeplitz part is singular.
    /// </summary>
    public static Plan BlockSystem(bool isBand, bool isShortBand) => new()
    {
        { Method.Parametrix, isBand && !isShortBand },
        { Method.BlockWienerHopf, isBand },
        Method.LongParametrix,
    };

    /// <summary>
    /// The leading entries of a block solution, where the finite system that closes them has this order. Beside a large one, the
    /// whole solution is tried first, as far as it decays fast enough to be the cheaper.
    /// </summary>
    public static Plan BlockSection(bool closes, double order) => new()
    {
        { Method.WholeSolution, closes && order > Crossovers.ClosureOrder },
        { Method.Closure, closes },
        Method.LongWholeSolution,
    };

    /// <summary>
    /// The same for z − H, with a Hermitian symbol in H. The general methods need an Im z that is well above rounding errors. The
    /// order of the finite system counts only if a long corner or symbol makes it large, and is otherwise 0.
    /// </summary>
    public static Plan LeadSection(bool isBroadened, int rank, bool closes, double longOrder) => new()
    {
        { Method.WholeSolution, isBroadened && longOrder > Crossovers.ClosureOrder },
        { Method.LeadDoubling, rank >= Crossovers.LeadDoublingRank },
        Method.LeadModes,
        Method.LeadDoubling,
        { Method.Closure, isBroadened && closes },
        { Method.LongWholeSolution, isBroadened },
    };

    /// <summary>
    /// All isolated eigenvalues. Where the corner and the band together take only a few rows, the argument principle is the
    /// faster, and it works in doubled precision.
    /// </summary>
    public static Plan Spectrum(bool isScalar, bool isHermitian, bool isTiny) => new()
    {
        { Method.ArgumentPrinciple, isScalar && isTiny },
        { Method.Inertia, isHermitian },
        { Method.ArgumentPrinciple, isScalar },
    };

    /// <summary>G of a quadratic equation. Newton's method needs a symbol without a branch point.</summary>
    public static Plan Quadratic(bool hasShortRealBands, bool hasBranchPoint) => new()
    {
        { Method.ProjectedReduction, hasShortRealBands },
        Method.CyclicReduction,
        { Method.Newton, !hasBranchPoint },
        { Method.NewtonFromZero, !hasBranchPoint },
    };

    /// <summary>
    /// A Riccati equation whose closed loop has so many wave channels, and whose symbol reaches so many rows. A start from T(x)
    /// misses an unstable isolated mode that neither T(x) nor Q sees. A definite corner finds it.
    /// </summary>
    public static Plan Riccati(double channels, int rows, bool seesEveryMode)
    {
        bool hasWaves = channels >= Crossovers.RiccatiWaveChannels;
        bool suitsSections = hasWaves && rows <= Crossovers.RiccatiSectionRowsPerChannel * channels;
        return new()
        {
            { Method.RiccatiProjection, hasWaves && seesEveryMode },
            { Method.RiccatiSection, suitsSections },
            { Method.DefiniteSection, suitsSections },
            Method.RiccatiDoubling,
            Method.DefiniteDoubling,
            Method.RiccatiSection,
        };
    }

    /// <summary>
    /// The order past which a section is given up for doubling. It is well past the crossover, since work has been done.
    /// </summary>
    public static double MostSectionRows(double channels) =>
        3 * Crossovers.RiccatiSectionRowsPerChannel * Math.Max(channels, Crossovers.RiccatiWaveChannels);

    /// <summary>
    /// A root or a logarithm, for which the <paramref name="approximant"/> suits a spectrum near the positive axis.
    /// </summary>
    public static Plan CutFunction(Method approximant, bool hasFewPoles) =>
        new() { { approximant, hasFewPoles }, Method.Quadrature };
}
