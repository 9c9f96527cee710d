using QTFast.Kernels.Sketching;
using QTFast.Kernels.Toeplitz;

namespace QTFast.Finite;

/// <summary>
/// Solves with a square finite matrix, for blocks of columns that are stored whole. It lasts as long as its owner.
/// </summary>
internal abstract class FiniteFactorization<T>(int order) where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// A condition number from which the rounding errors of a factorisation may be all that makes a matrix invertible.
    /// </summary>
    public const double Singularity = 1 / (64 * Scalar.Epsilon);

    public static Failure Singular => Failure.Singular("The matrix is not invertible: it is singular to within rounding.");

    /// <summary>False if a pivot is zero.</summary>
    public bool IsInvertible { get; private init; }

    /// <summary>LU with partial pivoting.</summary>
    public static FiniteFactorization<T> Dense(Engine engine, in FiniteQt<T> a, Workspace owner) =>
        new ByLu(engine, a.Dense(engine, owner), owner);

    /// <summary>Woodbury's formula round a circulant, for A − shift I.</summary>
    public static FiniteFactorization<T> Wrapped(
        Engine engine, in FiniteQt<T> shifted, CirculantSplitting<T> unshifted, Complex shift, Workspace owner) =>
        new ByCirculant(engine, shifted, unshifted, shift, owner);

    /// <summary>A⁻¹ X. The rows that X lacks are zero.</summary>
    public abstract Mat<T> Solve(Engine engine, Mat<T> x, Workspace into);

    /// <summary>About ‖A⁻¹‖ in the Frobenius norm, which is its 2-norm when A is nearly singular.</summary>
    public double InverseNorm(Engine engine)
    {
        if (!IsInvertible)
            return double.PositiveInfinity;
        using var scratch = Workspace.Open();
        Mat<T> probes = scratch.Matrix<T>(order, 2);
        Weights<T>.Fill(probes, seed: 1);
        double norm = Solve(engine, probes, scratch).FrobeniusNorm() * Math.Sqrt(order) / probes.FrobeniusNorm();
        return double.IsNaN(norm) ? double.PositiveInfinity : norm;
    }

    private sealed class ByLu : FiniteFactorization<T>
    {
        private readonly Mat<T> _lu;
        private readonly Mat<int> _pivots;

        public ByLu(Engine engine, Mat<T> dense, Workspace owner) : base(dense.Rows)
        {
            engine.ThrowIfCancelled();
            (_lu, _pivots) = (dense, owner.Matrix<int>(dense.Rows, 1));
            IsInvertible = engine.Dense<T>().Lu(_lu, _pivots.Vector);
        }

        public override Mat<T> Solve(Engine engine, Mat<T> x, Workspace into)
        {
            engine.ThrowIfCancelled();
            Mat<T> y = into.Copy<T>(x, _lu.Rows);
            engine.Dense<T>().LuSolve(_lu, _pivots.Vector, Op.None, y);
            return y;
        }
    }

    /// <summary>A = C + U Vᵀ, so A⁻¹ = (I − S K⁻¹ Vᵀ) C⁻¹ with S = C⁻¹ U and K = I + Vᵀ S. C⁻¹ is a Toeplitz matrix.</summary>
    private sealed class ByCirculant : FiniteFactorization<T>
    {
        private const int MostRefinements = 4;

        private readonly FiniteQt<T> _a;
        private readonly Convolution<T>? _inverse;
        private readonly Mat<T> _s, _v;
        private readonly ByLu? _capacitance;

        public ByCirculant(Engine engine, in FiniteQt<T> a, CirculantSplitting<T> circulant, Complex shift, Workspace owner)
            : base((int)a.Rows)
        {
            using var scratch = Workspace.Open();
            (_a, int n) = (a, (int)a.Rows);
            (double twist, Mat<Complex> eigenvalues) = circulant.Best(values => FourierGrid.Clearance(values, shift));
            IsInvertible = FourierGrid.Clearance(eigenvalues, shift) > 0;
            if (!IsInvertible)
                return;
            _inverse = circulant.Inverse(engine, twist, eigenvalues, shift, owner);

            LowRank<T> difference = circulant.Difference(engine, twist, scratch);
            if (difference.Rank == 0)
                return;
            (_s, _v) = (owner.Matrix<T>(n, difference.Rank), owner.Copy<T>(difference.V));
            _inverse.Apply(T.One, difference.U, _s);
            Mat<T> k = engine.Inner(_v, _s, owner);
            for (int i = 0; i < k.Rows; i++)
                k[i, i] += T.One;
            _capacitance = new(engine, k, owner);
            IsInvertible = _capacitance.IsInvertible;
        }

        /// <summary>A product with an inverse leaves a residual as large as its error, so the solution is refined.</summary>
        public override Mat<T> Solve(Engine engine, Mat<T> x, Workspace into)
        {
            engine.Limits.RequireFactor<T>(_a.Rows, x.Columns);
            using var scratch = Workspace.Open();
            Mat<T> y = into.Zeros<T>((int)_a.Rows, x.Columns), residual = x;
            double size = double.PositiveInfinity, scale = _a.Symbol.Norm;
            for (int round = 0; round <= MostRefinements; round++)
            {
                AddSolution(engine, residual, y);
                scratch.Reset();
                residual = MatOps.Combine(T.One, x, -T.One, _a.Times(engine, y, scratch), scratch);
                (double before, size) = (size, 0);
                for (int j = 0; j < y.Columns; j++)
                    size = Math.Max(size, residual.Measure(j).Euclidean / (scale * y.Measure(j).Euclidean + double.Epsilon));
                if (!(size > 2 * Scalar.Epsilon && size < before / 4))
                    break;
            }
            return y;
        }

        private void AddSolution(Engine engine, Mat<T> x, Mat<T> sum)
        {
            engine.ThrowIfCancelled();
            using var scratch = Workspace.Open();
            Mat<T> y = scratch.Matrix<T>(sum.Rows, x.Columns);
            _inverse!.Apply(T.One, x, y);
            if (_capacitance is not null)
                engine.AddProduct(-T.One, _s, _capacitance.Solve(engine, engine.Inner(_v, y, scratch), scratch), y);
            sum.AddScaled(T.One, y);
        }
    }
}
