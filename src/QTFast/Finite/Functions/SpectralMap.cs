using QTFast.Functions;

namespace QTFast.Finite.Functions;

/// <summary>A function on the eigenvalues of a matrix, which is all there is to it if the matrix is normal.</summary>
/// <param name="Values">f at each eigenvalue, over 2^Exponent.</param>
/// <param name="Exponent">The power of two that keeps the values of moderate size.</param>
/// <param name="Floor">The least true size that errors are relative to.</param>
internal readonly record struct SpectralMap(Mat<Complex> Values, int Exponent, double Floor = 0)
{
    /// <summary>The map, unless the function is not defined there. The eigenvalues are those of the scaled matrix.</summary>
    public static Result<SpectralMap> Of<T>(FunctionProblem<T> problem, Mat<Complex> eigenvalues, BranchCut cut, Workspace into)
        where T : unmanaged, INumberBase<T>
    {
        Mat<Complex> values = into.Copy<Complex>(eigenvalues);
        return problem.Function switch
        {
            CutFunction<T> f => cut.Check(problem, values.Vector) ?? OfCut(problem, f, cut, values),
            Polynomial<T> f => OfPolynomial(problem, f, values),
            AnalyticFunction<T> f => OfAnalytic(problem, f, values),
            _ => OfExponential(problem, values),
        };
    }

    private static Result<SpectralMap> OfCut<T>(FunctionProblem<T> problem, CutFunction<T> f, BranchCut cut, Mat<Complex> values)
        where T : unmanaged, INumberBase<T>
    {
        double offset = f is Logarithm<T> ? problem.Exponent * Math.Log(2) : 0;
        foreach (ref Complex z in values.Vector)
            z = cut.IsZero(z) ? 0 : f.At(z) + offset;
        return f is Logarithm<T> ? new SpectralMap(values, 0, Floor: 1) : new SpectralMap(values, problem.Exponent / 2);
    }

    private static Result<SpectralMap> OfExponential<T>(FunctionProblem<T> problem, Mat<Complex> values)
        where T : unmanaged, INumberBase<T>
    {
        double peak = double.NegativeInfinity, error = 16 * Scalar.Epsilon * problem.TrueNorm;
        PowerOfTwo.Shift(values, problem.Exponent);
        foreach (Complex z in values.Vector)
            peak = Math.Max(peak, z.Real);
        if (Math.Abs(peak) - error < -DynamicRange.LogOfZero && Exponential<T>.CheckCondition(problem.TrueNorm) is { } failure)
            return failure;
        if (!double.IsFinite(peak))
            return new Failure(Cause.Breakdown, "An eigenvalue is too large for double precision.");
        double exponent = DynamicRange.Exp(peak).Exponent;
        foreach (ref Complex z in values.Vector)
            z = DynamicRange.ExpOver(z, exponent);
        return new SpectralMap(values, DynamicRange.Clamp(exponent));
    }

    private static Result<SpectralMap> OfPolynomial<T>(FunctionProblem<T> problem, Polynomial<T> f, Mat<Complex> values)
        where T : unmanaged, INumberBase<T>
    {
        using var scratch = Workspace.Open();
        (Mat<T> coefficients, int exponent) = f.OfUnitNorm(problem.Norm, problem.Exponent, scratch);
        ReadOnlySpan<T> c = coefficients.Vector;
        foreach (ref Complex z in values.Vector)
        {
            problem.Engine.ThrowIfCancelled();
            Complex sum = Scalar.ToComplex(c[^1]), point = z / problem.Norm;
            for (int k = c.Length - 2; k >= 0; k--)
                sum = sum * point + Scalar.ToComplex(c[k]);
            z = sum;
        }
        return new SpectralMap(values, exponent);
    }

    private static Result<SpectralMap> OfAnalytic<T>(FunctionProblem<T> problem, AnalyticFunction<T> f, Mat<Complex> values)
        where T : unmanaged, INumberBase<T>
    {
        bool isReal = !Scalar.IsComplex<T>();
        double asymmetry = 0;
        PowerOfTwo.Shift(values, problem.Exponent);
        foreach (ref Complex value in values.Vector)
        {
            problem.Engine.ThrowIfCancelled();
            Complex z = value;
            int? winding = f.Contour is null ? 1 : f.Contour.WindingNumber(z);
            if (winding != 1)
                return winding is null ? ClosedPath.Meets(z) : ClosedPath.Misses(z);
            value = f.F(z);
            if (!Complex.IsFinite(value))
                return Integrand.NotFinite(z);
            Complex mirrored = isReal && z.Imaginary != 0 ? f.F(Complex.Conjugate(z)) : value;
            asymmetry = Math.Max(asymmetry, Scalar.Abs(mirrored - Complex.Conjugate(value)));
        }

        double size = Vectors<Complex>.LargestPart(values.Vector);
        if (isReal && !(asymmetry <= IterationLog.NearRounding * size))
            return Integrand.NotReal;
        int exponent = size == 0 ? 0 : Math.Clamp(Math.ILogB(size), -PowerOfTwo.LongestShift, PowerOfTwo.LongestShift);
        PowerOfTwo.Shift(values, -exponent);
        if (f.Contour is null)
            return new SpectralMap(values, exponent);

        var integrand = new Integrand(problem.Engine, z => PowerOfTwo.Times(f.F(z), -exponent), f.Contour, isReal);
        double aim = ErrorBudget.Quadrature.Rule * Math.Clamp(problem.Call.Tolerance, Scalar.Epsilon, Tightening.Loosest);
        if (integrand.Resolve(aim, Math.ScaleB(size, -exponent)) is { } singular)
            return singular;
        return new SpectralMap(values, exponent, Math.ScaleB(AnalyticFunction<T>.Floor * integrand.Largest, exponent));
    }
}
