namespace QTFast.Spectra;

/// <summary>
/// The solutions of (A − λ) x = 0 at any winding number w. Past the corner they are decaying solutions
/// of the band, which leaves a finite system with w more unknowns than equations.
/// </summary>
internal sealed class Kernel(Engine engine, StandardForm a)
{
    private readonly double _norm = a.Unit.NormEstimate(engine) / (a.Unit.HasLimit ? Lifting.ConditionNumber : 1);

    /// <summary>λ with all of its eigenvectors; null if it has none. It fails if λ is on the curve.</summary>
    public Result<Eigenvalue?> At(Complex lambda)
    {
        using var scratch = Workspace.Open();
        Result<ClosedSystem> closed = Close(lambda, scratch);
        if (closed.Failure is not null)
            return closed.Failure;
        (Mat<Complex> system, DeflatingSubspace tail) = closed.Value;
        int n = tail.First.Rows, k = tail.Step.Rows, m = system.Columns - k;
        (double[] values, Mat<Complex> vectors) = SingularSystem(system, scratch);
        double size = _norm + lambda.Magnitude;
        int count = values.Count(value => value <= Math.Max(a.Tolerance, 16 * Scalar.Epsilon) * size);
        if (count == 0)
            return new(null);

        vectors = vectors.SliceColumns(vectors.Columns - count, count);
        GeometricVectors x = new(vectors.Top(m), tail.First, tail.Step, vectors.SliceRows(m, k));
        bool isReal = a.IsReal && lambda.Imaginary == 0;
        Mat<Complex> mix = x.Orthogonalising(engine, isReal, scratch);
        x = x.Times(engine, mix, scratch);
        Mat<Complex> defect = engine.Product(system, engine.Product(vectors, mix, scratch), scratch);
        (Mat<Complex> down, Mat<Complex> local, Mat<Complex> up) = a.Symbol.Plus(-lambda, scratch).Tridiagonal(scratch);
        double residual = size == 0 ? 0 : x.Residual(engine, defect, down, local, up) / size;
        Result<Eigenvalue> found =
            Eigenvalue.Checked(
                engine, a.ToOriginal(lambda), k - n, residual, x.Kept(isReal, a.Unit.HasLimit ? a.Symbol.Height : 0));
        return found.Failure is null ? found.Value : found.Failure;
    }

    /// <summary>
    /// The eigenvalue that is reached from a guess, where the winding number is negative; null if none is. Near one, the square
    /// of the system's least singular value is a paraboloid, whose vertex four values give.
    /// </summary>
    public Result<Eigenvalue?> FindFrom(Complex guess)
    {
        const int MostSteps = 30;
        double step = 1e-4 * a.Radius;
        for (int count = 0; count < MostSteps && step > Scalar.Epsilon * a.Radius; count++)
        {
            double here = Depth(guess), east = Depth(guess + step), west = Depth(guess - step);
            double north = Depth(guess + new Complex(0, step)), curvature = east - 2 * here + west;
            Complex move = step / curvature * new Complex((west - east) / 2, here - north + curvature / 2);
            if (!(curvature > 0 && move.Magnitude < a.Radius))
                break;
            guess += move;
            step = Math.Min(step, move.Magnitude / 2);
        }
        bool isReal = a.IsReal && Math.Abs(guess.Imaginary) <= a.Tolerance * a.Radius / 4;
        return At(isReal ? guess.Real : guess) is { Failure: null, Value.WindingNumber: < 0 } found ? found : default;

        double Depth(Complex lambda)
        {
            using var scratch = Workspace.Open();
            return Close(lambda, scratch) is { Failure: null } closed
                ? Math.Pow(SingularSystem(closed.Value.Matrix, scratch).Values[^1], 2)
                : double.NaN;
        }
    }

    /// <summary>
    /// The rows of A − λ down to one block past the corner, with the coordinates of the tail for the last columns.
    /// </summary>
    private Result<ClosedSystem> Close(Complex lambda, Workspace into)
    {
        long n = BlockBand<Complex>.Order(a.Symbol), m = (a.Correction.Support + n - 1) / n * n;
        if (engine.Limits.CheckDense<Complex>(m + 2 * n, m + 2 * n) is { } tooLarge)
            return tooLarge;
        Qt<Complex> shifted = new(a.Symbol.Plus(-lambda, into), a.Correction);
        Result<DeflatingSubspace> tail = BlockBand<Complex>.Decaying(engine, shifted.Symbol, into, mayWind: true);
        if (tail.Failure is not null)
            return Failure.Singular(
                $"The point {Text.Of(a.ToOriginal(lambda))} is on the symbol's curve, so its eigenvectors need not decay.");
        return new ClosedSystem(shifted.Closed(engine, (int)m, tail.Value.Pairs, into), tail.Value);
    }

    /// <summary>All right singular vectors, with their falling values.</summary>
    private (double[] Values, Mat<Complex> Vectors) SingularSystem(Mat<Complex> system, Workspace into)
    {
        Mat<Complex> tall = system.Padded(system.Columns, into), v = into.Matrix<Complex>(tall.Columns, tall.Columns);
        double[] values = new double[tall.Columns];
        engine.Dense<Complex>().Svd(tall, values, into.Matrix<Complex>(tall.Rows, tall.Columns), v);
        return (values.Length > 0 ? values : [double.PositiveInfinity], v);
    }

    private readonly record struct ClosedSystem(Mat<Complex> Matrix, DeflatingSubspace Tail);
}
