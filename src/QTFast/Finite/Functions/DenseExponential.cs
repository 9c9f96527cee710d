using QTFast.Functions;

namespace QTFast.Finite.Functions;

/// <summary>
/// The exponential by a Taylor polynomial of (A − μ) / 2ˢ and s squarings, where μ is the mean eigenvalue. Nothing is truncated
/// relative to the norm, so a result that a drift has made tiny keeps its digits.
/// </summary>
internal static class DenseExponential<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The exponent of the largest norm whose powers stay in range.</summary>
    private const int LargestNorm = 150;

    /// <summary>The squarings after which rounding errors leave fewer than four digits.</summary>
    private const int MostSquarings = 39;

    /// <summary>The last squarings, which the sample rows repeat by products with vectors.</summary>
    private const int Repeated = 2;

    /// <summary>The exponent of entries that are too small for a product of their matrices to come back in range.</summary>
    private const int Vanished = -1200;

    /// <summary>exp(2^Exponent A), for an A that it may change.</summary>
    public static Result<DenseResult<T>> Of(FunctionProblem<T> problem, Mat<T> a, Workspace into)
    {
        using var scratch = Workspace.Open();
        using var memory = new DoubleBuffer();
        EnvelopeProduct<T> product = EnvelopeProduct<T>.For(problem.Engine, problem.A);

        // The diagonal of a triangular matrix is known at every stage, and is kept from gathering errors.
        Mat<T> diagonal = Matrices<T>.IsZeroBelow(a, 0) ? Diagonal(a, scratch) : default;
        (Scaled<Mat<T>> x, int squarings, double error) = FirstStage(problem, a, memory.Current);
        Scaled<Mat<T>> rows = default;
        for (int left = squarings; left >= 0; left--)
        {
            SetDiagonal(x, diagonal, problem.Exponent - left);
            if (DynamicRange.SizeOf(x) < Vanished)
                return default(DenseResult<T>);
            if (x.Exponent == DynamicRange.Saturated)
                return Failure.Overflow;
            if (squarings - left > MostSquarings && diagonal.IsEmpty)
                return Exponential<T>.IllConditioned(problem.TrueNorm);
            if (left == Math.Min(squarings, Repeated))
                rows = Rows(problem, x, 1 << left, into);
            if (left > 0)
                x = Powers<T>.Product(x, x, product.Multiply, memory.Next());
        }

        // Each squaring doubles the relative error of the first stage.
        double backward = error * Math.Min(Math.ScaleB(1, squarings) / problem.Condition, 64);
        return new DenseResult<T>(DynamicRange.Normalised(into.Copy<T>(x.Unit), x.Exponent), new(rows, backward));
    }

    /// <summary>exp(A / 2ˢ) as a factor, s, and its relative error on the sample rows.</summary>
    private static (Scaled<Mat<T>> X, int Squarings, double Error) FirstStage(
        FunctionProblem<T> problem, Mat<T> a, Workspace into)
    {
        using var scratch = Workspace.Open();
        Engine engine = problem.Engine;
        T mean = Scalar.Scale(MatOps.Total<T>(Diagonal(a, scratch).Vector), 1.0 / a.Rows);
        for (int i = 0; i < a.Rows; i++)
            a[i, i] -= mean;
        double norm = a.InfinityNorm();
        int squarings = Math.Max(PowerOfTwo.Of(norm) + problem.Exponent - LargestNorm, 0);
        PowerOfTwo.Shift(a, problem.Exponent - squarings);
        norm = Math.ScaleB(norm, problem.Exponent - squarings);

        int degree = Taylor<T>.ExpDegreeFor(norm);
        var powers = new PatersonStockmeyer<T>(EnvelopeProduct<T>.For(engine, problem.A), a, degree, scratch);
        if (norm > Taylor<T>.ExpRadius)
        {
            int more = Math.Max(PowerOfTwo.Of(powers.Radius() / Taylor<T>.ExpRadius) + 1, 0);
            powers.Shift(-more);
            squarings += more;
        }
        Mat<T> x = powers.Evaluate(Taylor<T>.Exp(degree), into);
        Mat<T> series = Probes<T>.Exponential((p, next) => engine.Inner(a, p, next), 1, problem.Probes, scratch);
        double error = Probes<T>.Distance(series, engine.Inner(x, problem.Probes, scratch)) / x.InfinityNorm();

        Complex shift = PowerOfTwo.Times(Scalar.ToComplex(mean), problem.Exponent - squarings);
        (Complex unit, double exponent) = DynamicRange.Exp(shift);
        Matrices<T>.Scale(Scalar.From<T>(unit), x);
        return (DynamicRange.AsFactor(x, exponent), squarings, error);
    }

    /// <summary>The sample rows of a power of X.</summary>
    private static Scaled<Mat<T>> Rows(FunctionProblem<T> problem, Scaled<Mat<T>> x, int power, Workspace into)
    {
        Scaled<Mat<T>> rows = new(problem.Probes, 0);
        for (int k = 0; k < power; k++)
            rows = Powers<T>.Product(x, rows, (p, q, next) => problem.Engine.Inner(p, q, next), into);
        return rows;
    }

    private static Mat<T> Diagonal(Mat<T> a, Workspace into)
    {
        Mat<T> diagonal = into.Matrix<T>(a.Rows, 1);
        for (int i = 0; i < a.Rows; i++)
            diagonal[i, 0] = a[i, i];
        return diagonal;
    }

    /// <summary>Sets the diagonal of X to the exponentials of 2^shift times these numbers.</summary>
    private static void SetDiagonal(Scaled<Mat<T>> x, Mat<T> diagonal, int shift)
    {
        for (int i = 0; i < diagonal.Rows; i++)
        {
            (Complex unit, double exponent) = DynamicRange.Exp(PowerOfTwo.Times(Scalar.ToComplex(diagonal[i, 0]), shift));
            if (Math.Abs(x.Exponent) < DynamicRange.Saturated)
                x.Unit[i, i] = Scalar.From<T>(PowerOfTwo.Times(unit, DynamicRange.Clamp(exponent - x.Exponent)));
        }
    }
}
