namespace QTFast.Algebra;

/// <summary>
/// Solves with A = T + U Vᵀ through A⁻¹ = (I − S K⁻¹ Vᵀ) T⁻¹, where S = T⁻¹ U and K = I + Vᵀ S. A Toeplitz matrix of index zero
/// is invertible, so T is whenever A is. It is immutable, refers to A, and lasts as long as its owner.
/// </summary>
internal sealed class Woodbury<T> where T : unmanaged, INumberBase<T>
{
    private static readonly Failure s_singular = Failure.Singular(
        "The matrix is not invertible: its correction gives it an isolated eigenvalue at zero, to within rounding.");

    private readonly Qt<T> _a;
    private readonly ToeplitzSolver<T> _toeplitz;
    private readonly Mat<T> _s, _lu, _inverse;
    private readonly Mat<int> _pivots;

    private Woodbury(Engine engine, in Qt<T> a, ToeplitzSolver<T> toeplitz, Mat<T> s, Workspace owner)
    {
        _a = a;
        _toeplitz = toeplitz;
        int rank = a.Correction.Rank;
        if (rank == 0)
            return;
        _s = owner.Copy<T>(s);
        _lu = engine.Inner(a.Correction.V, _s, owner);
        for (int k = 0; k < rank; k++)
            _lu[k, k] += T.One;
        _pivots = owner.Matrix<int>(rank, 1);
        _inverse = MatOps.Identity<T>(rank, owner);
        Growth = double.PositiveInfinity;
        if (!engine.Dense<T>().Lu(_lu, _pivots.Vector))
            return;
        engine.Dense<T>().LuSolve(_lu, _pivots.Vector, Op.None, _inverse);
        Growth = EstimateGrowth();
    }

    /// <summary>The relative backward error that it was made for.</summary>
    public double Tolerance { get; private init; }

    /// <summary>About how many entries the factorisation keeps.</summary>
    public long Entries => _toeplitz.Entries + (long)_s.Rows * _s.Columns;

    /// <summary>About ‖A⁻¹ U Vᵀ‖: large near an isolated eigenvalue.</summary>
    public double Growth { get; }

    /// <summary>
    /// Factors a matrix without a limit row, unless its symbol rules an inverse out or K is singular to rounding.
    /// </summary>
    public static Result<Woodbury<T>> Factor(Engine engine, in Qt<T> a, double tolerance, Workspace owner)
    {
        using var scratch = Workspace.Open();
        Result<ToeplitzSolver<T>> toeplitz = ToeplitzSolver<T>.Factor(engine, a.Symbol, tolerance, owner);
        if (toeplitz.Failure is not null)
            return toeplitz.Failure;
        Result<Mat<T>> s = toeplitz.Value.Solve(engine, a.Correction.U, Uniform(tolerance, a.Correction.Rank, scratch), scratch);
        if (s.Failure is not null)
            return s.Failure;
        var factored = new Woodbury<T>(engine, a, toeplitz.Value, s.Value, owner) { Tolerance = tolerance };
        return 4 * Scalar.Epsilon * factored.Growth < 1 ? factored : s_singular;
    }

    /// <summary>
    /// The same, but it also refuses a matrix that rounding errors in proportion to <paramref name="norm"/> could make singular.
    /// </summary>
    /// <remarks>Near an eigenvalue ‖A⁻¹‖ is about ‖S K⁻¹ Vᵀ T⁻¹‖, which takes a solve with the transpose to see.</remarks>
    public static Result<Woodbury<T>> FactorWellPosed(Engine engine, in Qt<T> a, double tolerance, double norm, Workspace owner)
    {
        const double HarmlessGrowth = 100, EnoughForANorm = 1e-6, RoundingErrors = 16;
        Result<Woodbury<T>> factored = Factor(engine, a, tolerance, owner);
        if (factored.Failure is not null || factored.Value.Growth < HarmlessGrowth)
            return factored;
        using var scratch = Workspace.Open();
        Result<Woodbury<T>> transposed = Factor(engine, new(a.Symbol.Reversed(scratch)), EnoughForANorm, scratch);
        if (transposed.Failure is not null)
            return transposed.Failure;
        Mat<T> left = transposed.Value.Solve(engine, a.Correction.V, EnoughForANorm, scratch);
        double inverseNorm = Orthogonal<T>.Norm(engine, new(factored.Value.SolvedFactor(engine, scratch), left));
        return inverseNorm * norm * RoundingErrors * Math.Max(Scalar.Epsilon, tolerance) < 1 ? factored : s_singular;
    }

    /// <summary>A⁻¹ X, with the tail of each column cut at its own relative tolerance.</summary>
    public Mat<T> Solve(Engine engine, Mat<T> x, ReadOnlySpan<double> tolerances, Workspace into)
    {
        Mat<T> y = _toeplitz.Solve(engine, x, tolerances, into).Value;
        if (_s.IsEmpty || y.IsEmpty)
            return y;
        using var scratch = Workspace.Open();
        Mat<T> weights = engine.Inner(_a.Correction.V, y, scratch);
        engine.Dense<T>().LuSolve(_lu, _pivots.Vector, Op.None, weights);
        y = y.Padded(_s.Rows, into);
        engine.AddProduct(-T.One, _s, weights, y);
        return y;
    }

    public Mat<T> Solve(Engine engine, Mat<T> x, double tolerance, Workspace into) =>
        Solve(engine, x, Uniform(tolerance, x.Columns, into), into);

    /// <summary>A⁻¹ U = S K⁻¹, which needs no further solve and does not cancel when the correction is large.</summary>
    public Mat<T> SolvedFactor(Engine engine, Workspace into) => _s.IsEmpty ? default : engine.Product(_s, _inverse, into);

    public static ReadOnlySpan<double> Uniform(double tolerance, int count, Workspace into)
    {
        Span<double> tolerances = into.Vector<double>(count);
        tolerances.Fill(tolerance);
        return tolerances;
    }

    /// <summary>About ‖S K⁻¹ Vᵀ‖, whatever the scaling of the columns.</summary>
    private double EstimateGrowth()
    {
        using var scratch = Workspace.Open();
        ReadOnlySpan<Norms> ofS = _s.MeasureColumns(scratch).Vector;
        double squares = 0;
        for (int j = 0; j < ofS.Length; j++)
        {
            ReadOnlySpan<T> column = _inverse.Column(j);
            double sum = 0;
            for (int i = 0; i < ofS.Length; i++)
                sum += ofS[i].Squares * Scalar.AbsSquared(column[i]);
            squares += sum * _a.Correction.V.Measure(j).Squares;
        }
        return Math.Sqrt(squares);
    }
}
