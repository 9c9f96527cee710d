using QTFast.Kernels;
using QTFast.Kernels.Backends;
using QTFast.Kernels.Dense;
using QTFast.Tests.Finite;

namespace QTFast.Tests.Properties;

/// <summary>
/// Finite equations against the Bartels–Stewart method: whatever that solves is solved, and about as accurately.
/// </summary>
[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
public sealed class FiniteEquationProperties<T> where T : unmanaged, INumberBase<T>
{
    private const double Tolerance = 1e-12;

    /// <summary>A forward error from which dense algebra has not solved the equation either.</summary>
    private const double Useless = 1e-4;

    [Test]
    public void SolutionsAreAsAccurateAsDenseAlgebra() => RandomEquation.Any.Check(40, "equations", equation => Check(
        equation, (a, b, c) => equation.IsStein ? Stein.Solve(a, b, c) : Sylvester.Solve(a, b, c)));

    [Test]
    public void PreparedSolversAreAsAccurateAsDenseAlgebra() => RandomEquation.Any.Check(15, "prepared", equation => Check(
        equation, (a, b, c) => (equation.IsStein ? Stein.Prepare(a, b) : Sylvester.Prepare(a, b)).Solve(c)));

    private static void Check(
        RandomEquation equation, Func<FiniteQtMatrix<T>, FiniteQtMatrix<T>, FiniteQtMatrix<T>, FiniteSolution<T>> solve)
    {
        (FiniteQtMatrix<T> a, FiniteQtMatrix<T> b, FiniteQtMatrix<T> c) = equation.Matrices<T>();
        if (Dense(equation.IsStein, a, b, c) is not { } dense)
            return;

        // Refinement with residuals in twice the precision gives the true solution.
        Plain<T> exact = dense;
        for (int round = 0; round < 2; round++)
            exact += Dense(equation.IsStein, a, b, Residual(equation.IsStein, a, b, c, exact))!;
        double error = (dense - exact).Norm / exact.Norm;
        if (!(error < Useless))
            return;
        FiniteSolution<T> solution = solve(a, b, c);
        Seeded.AtMost((solution.X - exact).Norm / exact.Norm, Math.Max(10 * error, Tolerance), $"the error of {solution.Method}");
    }

    private static Plain<T> Residual(bool stein, Plain<T> a, Plain<T> b, Plain<T> c, Plain<T> x)
    {
        if (!stein)
            return Compensated.Sum(c, (a, x), (x, b));
        Plain<T> high = a * x, low = Compensated.Sum(-1 * high, (a, x));
        return Compensated.Sum(c, (high, b), (low, b), (Plain<T>.Identity(x.Rows), x));
    }

    private static Plain<T>? Dense(bool stein, Plain<T> a, Plain<T> b, Plain<T> c)
    {
        IDense<T> dense = new Engine(QtContext.Default, default).Dense<T>();
        Mat<T> x = Block(c);
        bool isSolved = BartelsStewart<T>.Solve(dense, stein, Block(a), Block(b), x, new Complex[a.Rows], new Complex[b.Rows]);
        return isSolved ? Plain<T>.Of(c.Rows, c.Columns, (i, j) => x[i, j]) : null;

        static Mat<T> Block(Plain<T> matrix) => Arrays.ToBlock(matrix.ToArray(), Workspace.Heap);
    }
}
