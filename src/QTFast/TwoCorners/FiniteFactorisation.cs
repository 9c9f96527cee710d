using QTFast.Factors;
using QTFast.Kernels.Sketching;
using QTFast.Kernels.Toeplitz;

namespace QTFast.TwoCorners;

/// <summary>
/// Solves with a square finite matrix, for blocks of columns that are stored whole. It lasts as long as its home.
/// </summary>
internal abstract class FiniteFactorisation<T>(int order) where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// A condition number from which the rounding errors of a factorisation may be all that makes a matrix invertible.
    /// </summary>
    public const double Singularity = 1 / (64 * Scalar.Epsilon);

    /// <summary>LU with partial pivoting.</summary>
    /// <exception cref="NoUniqueSolutionException">A pivot is zero.</exception>
    public static FiniteFactorisation<T> Dense(Engine engine, in FiniteQt<T> a, Workspace home) =>
        new ByLu(engine, a.Dense(engine, home), home);

    /// <summary>Woodbury's formula round a circulant, for A − shift I.</summary>
    /// <exception cref="NoUniqueSolutionException">A pivot is zero.</exception>
    public static FiniteFactorisation<T> Wrapped(
        Engine engine, in FiniteQt<T> shifted, Wrapping<T> unshifted, Complex shift, Workspace home) =>
        new ByCirculant(engine, shifted, unshifted, shift, home);

    public static NoUniqueSolutionException Singular() => new("The matrix is not invertible: it is singular to within rounding.");

    /// <summary>A⁻¹ X. The rows that X lacks are zero.</summary>
    public abstract Block<T> Solve(Engine engine, Block<T> x, Workspace into);

    /// <summary>About ‖A⁻¹‖ in the Frobenius norm, which is its 2-norm when A is nearly singular.</summary>
    public double InverseNorm(Engine engine)
    {
        using var scratch = Workspace.Open();
        Block<T> probes = scratch.Matrix<T>(order, 2);
        Weights<T>.Fill(probes, seed: 1);
        double norm = Solve(engine, probes, scratch).FrobeniusNorm() * Math.Sqrt(order) / probes.FrobeniusNorm();
        return double.IsNaN(norm) ? double.PositiveInfinity : norm;
    }

    private sealed class ByLu : FiniteFactorisation<T>
    {
        private readonly Block<T> _lu;
        private readonly Block<int> _pivots;

        public ByLu(Engine engine, Block<T> dense, Workspace home) : base(dense.Rows)
        {
            engine.ThrowIfCancelled();
            (_lu, _pivots) = (dense, home.Matrix<int>(dense.Rows, 1));
            if (!engine.Dense<T>().Lu(_lu, _pivots.Vector))
                throw Singular();
        }

        public override Block<T> Solve(Engine engine, Block<T> x, Workspace into)
        {
            engine.ThrowIfCancelled();
            Block<T> y = into.Copy<T>(x, _lu.Rows);
            engine.Dense<T>().LuSolve(_lu, _pivots.Vector, Op.None, y);
            return y;
        }
    }

    /// <summary>A = C + U Vᵀ, so A⁻¹ = (I − S K⁻¹ Vᵀ) C⁻¹ with S = C⁻¹ U and K = I + Vᵀ S. C⁻¹ is a Toeplitz matrix.</summary>
    private sealed class ByCirculant : FiniteFactorisation<T>
    {
        private const int MostRefinements = 4;

        private readonly FiniteQt<T> _a;
        private readonly Convolution<T> _inverse;
        private readonly Block<T> _s, _v;
        private readonly ByLu? _capacitance;

        public ByCirculant(Engine engine, in FiniteQt<T> a, Wrapping<T> wrapping, Complex shift, Workspace home)
            : base((int)a.Rows)
        {
            using var scratch = Workspace.Open();
            (_a, int n) = (a, (int)a.Rows);
            (double twist, Block<Complex> eigenvalues) = wrapping.Best(values => FourierGrid.Clearance(values, shift));
            if (FourierGrid.Clearance(eigenvalues, shift) == 0)
                throw Singular();
            _inverse = wrapping.Inverse(engine, twist, eigenvalues, shift, home);

            LowRank<T> difference = wrapping.Difference(engine, twist, scratch);
            if (difference.Rank == 0)
                return;
            (_s, _v) = (home.Matrix<T>(n, difference.Rank), home.Copy<T>(difference.V));
            _inverse.Apply(T.One, difference.U, _s);
            Block<T> k = engine.Inner(_v, _s, home);
            for (int i = 0; i < k.Rows; i++)
                k[i, i] += T.One;
            _capacitance = new(engine, k, home);
        }

        /// <summary>A product with an inverse leaves a residual as large as its error, so the solution is refined.</summary>
        public override Block<T> Solve(Engine engine, Block<T> x, Workspace into)
        {
            engine.Limits.RequireFactor<T>(_a.Rows, x.Columns);
            using var scratch = Workspace.Open();
            Block<T> y = into.Zeros<T>((int)_a.Rows, x.Columns), residual = x;
            double size = double.PositiveInfinity, scale = _a.Symbol.Norm;
            for (int round = 0; round <= MostRefinements; round++)
            {
                AddSolution(engine, residual, y);
                scratch.Reset();
                residual = Blocks.Combine(T.One, x, -T.One, _a.Times(engine, y, scratch), scratch);
                (double before, size) = (size, 0);
                for (int j = 0; j < y.Columns; j++)
                    size = Math.Max(size, residual.Measure(j).Euclidean / (scale * y.Measure(j).Euclidean + double.Epsilon));
                if (!(size > 2 * Scalar.Epsilon && size < before / 4))
                    break;
            }
            return y;
        }

        private void AddSolution(Engine engine, Block<T> x, Block<T> sum)
        {
            engine.ThrowIfCancelled();
            using var scratch = Workspace.Open();
            Block<T> y = scratch.Matrix<T>(sum.Rows, x.Columns);
            _inverse.Apply(T.One, x, y);
            if (_capacitance is not null)
                engine.AddProduct(-T.One, _s, _capacitance.Solve(engine, engine.Inner(_v, y, scratch), scratch), y);
            sum.AddScaled(T.One, y);
        }
    }
}
