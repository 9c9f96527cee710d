using QTFast.Factors;
using QTFast.Symbols;

namespace QTFast.Algebra;

/// <summary>
/// Solves with A = T + U Vᵀ through A⁻¹ = (I − S K⁻¹ Vᵀ) T⁻¹, where S = T⁻¹ U and K = I + Vᵀ S. A Toeplitz matrix of index zero
/// is invertible, so T is whenever A is. It is immutable, refers to A, and lasts as long as its owner.
/// </summary>
internal sealed class Woodbury<T> where T : unmanaged, INumberBase<T>
{
    private readonly Qt<T> _a;
    private readonly ToeplitzSolver<T> _toeplitz;
    private readonly Mat<T> _s, _lu, _inverse;
    private readonly Mat<int> _pivots;

    /// <summary>Factors a matrix without a limit row, with a relative backward error near <paramref name="tolerance"/>.</summary>
    /// <exception cref="NoUniqueSolutionException">The symbol rules an inverse out, or K is singular to rounding.</exception>
    public Woodbury(Engine engine, in Qt<T> a, double tolerance, Workspace owner)
    {
        _a = a;
        Tolerance = tolerance;
        _toeplitz = ToeplitzSolver<T>.Create(engine, a.Symbol, tolerance, owner);
        int rank = a.Correction.Rank;
        if (rank == 0)
            return;

        using var scratch = Workspace.Open();
        _s = owner.Copy<T>(_toeplitz.Solve(engine, a.Correction.U, Uniform(tolerance, rank, scratch), scratch));
        _lu = engine.Inner(a.Correction.V, _s, owner);
        for (int k = 0; k < rank; k++)
            _lu[k, k] += T.One;
        _pivots = owner.Matrix<int>(rank, 1);
        if (!engine.Dense<T>().Lu(_lu, _pivots.Vector))
            throw Singular();
        _inverse = MatOps.Identity<T>(rank, owner);
        engine.Dense<T>().LuSolve(_lu, _pivots.Vector, Op.None, _inverse);
        Growth = Through(a.Correction.V);
        if (!(Growth * Scalar.Epsilon < 0.25))
            throw Singular();
    }

    public double Tolerance { get; }

    /// <summary>About how many entries the factorisation keeps.</summary>
    public long Entries => _toeplitz.Entries + (long)_s.Rows * _s.Columns;

    /// <summary>About ‖A⁻¹ U Vᵀ‖: large near an isolated eigenvalue.</summary>
    public double Growth { get; }

    /// <summary>A⁻¹ X, with the tail of each column cut at its own relative tolerance.</summary>
    public Mat<T> Solve(Engine engine, Mat<T> x, ReadOnlySpan<double> tolerances, Workspace into)
    {
        Mat<T> y = _toeplitz.Solve(engine, x, tolerances, into);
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

    /// <summary>Refuses a matrix that a change of the size of its own rounding errors would make singular.</summary>
    /// <remarks>Near an eigenvalue ‖A⁻¹‖ is about ‖S K⁻¹ Vᵀ T⁻¹‖, which takes a solve with the transpose to see.</remarks>
    public void RequireWellPosed(Engine engine, double norm)
    {
        if (Growth < 100)
            return;
        using var scratch = Workspace.Open();
        var transposed = ToeplitzSolver<T>.Create(engine, _a.Symbol.Reversed(scratch), 1e-6, scratch);
        Mat<T> left = transposed.Solve(engine, _a.Correction.V, Uniform(1e-6, _s.Columns, scratch), scratch);
        double inverseNorm = Orthogonal<T>.Norm(engine, new(SolvedFactor(engine, scratch), left));
        if (!(inverseNorm * norm * 16 * Math.Max(Scalar.Epsilon, Tolerance) < 1))
            throw Singular();
    }

    public static ReadOnlySpan<double> Uniform(double tolerance, int count, Workspace into)
    {
        Span<double> tolerances = into.Vector<double>(count);
        tolerances.Fill(tolerance);
        return tolerances;
    }

    /// <summary>About ‖S K⁻¹ Wᵀ‖, whatever the scaling of the columns.</summary>
    private double Through(Mat<T> w)
    {
        using var scratch = Workspace.Open();
        Span<double> lengths = scratch.Vector<double>(w.Columns);
        for (int i = 0; i < lengths.Length; i++)
            lengths[i] = _s.Measure(i).Squares;
        double squares = 0;
        for (int j = 0; j < lengths.Length; j++)
        {
            ReadOnlySpan<T> column = _inverse.Column(j);
            double sum = 0;
            for (int i = 0; i < lengths.Length; i++)
                sum += lengths[i] * Scalar.AbsSquared(column[i]);
            squares += sum * w.Measure(j).Squares;
        }
        return Math.Sqrt(squares);
    }

    private static NoUniqueSolutionException Singular() =>
        new("The matrix is not invertible: its correction gives it an isolated eigenvalue at zero, to within rounding.");
}
