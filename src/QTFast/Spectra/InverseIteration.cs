using QTFast.Equations.Geometry;
using QTFast.Equations.Iterations;
using QTFast.Equations.Pencils;
using QTFast.Kernels.Sketching;

namespace QTFast.Spectra;

/// <summary>Eigenvalues of a block matrix from approximate ones, by solves. It lasts as long as its owner.</summary>
internal sealed class InverseIteration(Engine engine, StandardForm a, Workspace owner)
{
    private const int MostSteps = 40, MostSetbacks = 3;

    /// <summary>
    /// The least distance of a shift from the eigenvalue, over the norm, and its share of the residual otherwise.
    /// </summary>
    private const double LeastOffset = 1e-10, Offset = 1e-2;

    private readonly PlannedQt<Complex> _planned = new(engine, new(a.Symbol, a.Correction), owner);
    private readonly double _norm = a.Unit.Norm(engine) / (a.Unit.HasLimit ? Lifting.ConditionNumber : 1);

    /// <summary>Whether the eigenvalues are known to be real.</summary>
    public bool IsHermitian { get; init; }

    /// <summary>
    /// The eigenvalue nearest to a guess, among those found by a shift-and-invert Krylov space there; null if none.
    /// </summary>
    public Result<Eigenvalue?> FindFrom(Complex guess)
    {
        // The first two bound a Ritz value's residual and its move under refinement, relative to its distance from the curve.
        const double MostRitzResidual = 0.25, MostRitzMove = 0.6, Perturbation = 1e-6;
        const int Dimension = 24;
        Qt<Complex> matrix = _planned.Matrix;
        var side = new InfiniteSide<Complex>(engine, matrix, a.Radius, owner);
        guess = guess.Magnitude > 2 * a.Radius ? 2 * a.Radius * guess / guess.Magnitude : guess;
        guess += Complex.FromPolarCoordinates(Perturbation * a.Radius, 1);
        if (a.Radius == 0 || !double.IsFinite(side.Growth(engine, side.Map.Resolvent(guess))))
            return new(null);
        using var basis = new KrylovBasis<Complex>(side);
        basis.Append(engine, matrix.RandomVector(owner));
        for (int step = 1; step < Dimension; step++)
            basis.Expand(engine, guess, basis.Q.SliceColumns(basis.Dimension - 1, 1));
        Curve curve = Curve.Of(engine, a.Symbol, owner);
        foreach (var (ritz, residual, coordinates) in basis.RitzPairs(engine, owner).OrderBy(p => Scalar.Abs(p.Value - guess)))
        {
            var separation = new Separation(Coupling.Sylvester(), curve, Curve.Point(-ritz), a.Radius);
            if (!separation.AreApart || residual > MostRitzResidual * separation.Gap)
                continue;
            Attempt<Eigenspace> found =
                Iterate(new(ritz, engine.Product(basis.Q, coordinates, owner)), MostRitzMove * separation.Gap);
            if (found.Failure is null)
                return Finish(Widened(found));
        }
        return new(null);
    }

    /// <summary>The eigenvalue that these vectors nearly belong to.</summary>
    public Result<Eigenvalue> Refine(Complex lambda, Mat<Complex> x)
    {
        Attempt<Eigenspace> found = Iterate(new(lambda, x), a.Radius);
        return found.Failure is null ? Finish(found) : found.Failure;
    }

    /// <summary>
    /// Rayleigh quotient iteration. It solves for the residual and subtracts, so the errors of the solves shrink with that.
    /// </summary>
    private Attempt<Eigenspace> Iterate(Eigenspace start, double range)
    {
        (Complex lambda, Mat<Complex> x) = start;
        Attempt<Eigenspace> best = new(start, double.PositiveInfinity);
        for (int step = 0, setbacks = 0; step < MostSteps && setbacks < MostSetbacks; step++)
        {
            engine.ThrowIfCancelled();
            x = Orthonormal(x, isReal: a.IsReal && (IsHermitian || lambda.Imaginary == 0));
            Mat<Complex> image = _planned.Times(engine, x, owner);
            Mat<Complex> quotient = engine.Inner(x, image, owner, Op.Adjoint);
            lambda = Enumerable.Range(0, x.Columns).Aggregate(Complex.Zero, (sum, k) => sum + quotient[k, k]) / x.Columns;
            bool isReal = IsHermitian || (a.IsReal && Math.Abs(lambda.Imaginary) <= Scalar.Epsilon * a.Radius);
            lambda = isReal ? lambda.Real : lambda;
            Mat<Complex> defect = MatOps.Combine(1, image, -lambda, x, owner);
            double residual = Enumerable.Range(0, x.Columns).Max(k => defect.Measure(k).Largest / x.Measure(k).Largest) / _norm;
            setbacks += residual < best.Residual / 2 ? 0 : 1;
            if (!(Scalar.Abs(lambda - start.Value) <= range))
                break;
            best = residual < best.Residual ? new(new(lambda, x), residual) : best;
            if (residual <= Math.Min(a.Tolerance, IterationLog.NearRounding) / 4
                || FactorNear(lambda, residual) is not { } solver)
                break;
            x = MatOps.Combine(1, x, -1, solver.Solve(engine, defect, Scalar.Epsilon, owner), owner);
        }
        return best.Residual <= a.Tolerance
            ? best
            : new(best.Value, best.Residual, Eigenvalue.Missed(a.ToOriginal(best.Value.Value), best.Residual, a.Tolerance));
    }

    /// <summary>The whole eigenspace, by inverse iteration at the eigenvalue on random vectors.</summary>
    private Attempt<Eigenspace> Widened(Attempt<Eigenspace> found)
    {
        const double Dominant = 1e-6;
        if (FactorNear(found.Value.Value, 0) is not { } solver)
            return found;
        int rows = _planned.Matrix.RandomVector(owner).Rows;
        for (int count = 4; ; count *= 2)
        {
            Mat<Complex> x = owner.Matrix<Complex>(rows, count);
            Weights<Complex>.Fill(x, seed: 8);
            x = solver.Solve(engine, x, Scalar.Epsilon, owner);
            x = Orthogonal<Complex>.Range(engine, x, Dominant * x.FrobeniusNorm(), owner);
            if (x.Columns == count)
                continue;
            return x.Columns > 1 && Iterate(found.Value with { Vectors = x }, a.Radius) is { Failure: null } wider
                ? wider
                : found;
        }
    }

    private Woodbury<Complex>? FactorNear(Complex lambda, double residual)
    {
        Complex shift = lambda + _norm * Math.Max(Offset * residual, LeastOffset);
        Result<Woodbury<Complex>> factored =
            Woodbury<Complex>.Factor(engine, _planned.Matrix.Plus(-shift, owner), Scalar.Epsilon, owner);
        return factored.Failure is null ? factored.Value : null;
    }

    /// <summary>A basis of the same span, without the rows that are below rounding.</summary>
    private Mat<Complex> Orthonormal(Mat<Complex> x, bool isReal)
    {
        x = Orthogonal<Complex>.Qr(engine, x, owner).Q;
        x = isReal ? Orthogonal<double>.BasisOf(engine, x, owner).Convert<double, Complex>(owner) : x;
        var tail = new TailBound(double.MaxValue, 0, Scalar.Epsilon / 4 / Math.Sqrt(x.Rows));
        return x.Top(tail.KeepBlocks(x, 1));
    }

    private Eigenvalue Finish(Attempt<Eigenspace> found)
    {
        (Complex lambda, Mat<Complex> x) = found.Value;
        List<Eigenvector> vectors = [];
        for (int k = 0; k < x.Columns; k++)
        {
            var vector = new RecurrentVector([.. x.Column(k)], [1], a.Unit.HasLimit ? a.Symbol.Height : 0);
            vector.Normalise(owner.Vector<Complex>(x.Rows), real: false);
            vectors.Add(vector);
        }
        Complex value = a.ToOriginal(lambda);
        return new(IsHermitian ? value.Real : value, x.Columns, 0, found.Residual, vectors, engine.Limits);
    }

    private readonly record struct Eigenspace(Complex Value, Mat<Complex> Vectors);
}
