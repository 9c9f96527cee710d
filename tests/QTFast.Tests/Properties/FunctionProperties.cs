using QTFast.Kernels;

namespace QTFast.Tests.Properties;

/// <summary>
/// Functions of finite matrices against closed forms and plain series. None is refused, and the error is within the tolerance, or
/// ten times what the conditioning costs a backward stable method.
/// </summary>
[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class FunctionProperties<T> where T : unmanaged, INumberBase<T>
{
    private const double Tolerance = 1e-12;

    [Test]
    public void FunctionsAreAsAccurateAsTheirConditionAllows() => RandomFunction.Any.Check(70, "functions", problem =>
    {
        var random = new Random(problem.Seed);
        Complex[] p = [.. Enumerable.Range(0, problem.Order).Select(_ => (Complex)(2 * random.NextDouble() - 1))];
        (FiniteQtMatrix<T> a, Complex[] exact, double condition) = problem.Problem<T>(p);
        FiniteSolution<T> solution = problem.Function switch
        {
            FunctionKind.Exp => MatrixFunctions.Exp(a),
            FunctionKind.Sqrt => MatrixFunctions.Sqrt(a),
            FunctionKind.Log => MatrixFunctions.Log(a),
            FunctionKind.Apply => MatrixFunctions.Apply(a, Complex.Cos),
            FunctionKind.Power => MatrixFunctions.Power(a, RandomFunction.Exponent),
            _ => MatrixFunctions.Polynomial<T>(a, [.. RandomFunction.Coefficients.Select(c => Scalar.From<T>(c))]),
        };
        double error = RandomFunction.Times<T>(solution.X, p).Zip(exact, (x, y) => (x - y).Magnitude).Max();
        double allowed = Math.Max(Tolerance, 10 * Scalar.Epsilon * condition) * solution.X.InfinityNorm();
        Seeded.AtMost(error, allowed, $"the error of {solution.Method}");
        Seeded.AtMost(solution.Residual, Tolerance, $"the residual of {solution.Method}");
    });
}
