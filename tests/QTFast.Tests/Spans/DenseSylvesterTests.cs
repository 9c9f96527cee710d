using QTFast.Kernels.Backends;
using QTFast.Kernels.Tests.Dense;
using QTFast.Spans;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Tests.Spans;

internal sealed class DenseSylvesterTests<T>(string backend) : SpanFixture<T>(backend) where T : unmanaged, INumberBase<T>
{
    [TestCase(0, 3, 1, 1)]
    [TestCase(1, 1, 1, 1)]
    [TestCase(17, 6, 1, 1)]
    [TestCase(33, 33, 1, 1)]
    [TestCase(9, 12, 1, 0)]
    [TestCase(9, 12, 1e300, 1e-100)]
    [TestCase(9, 12, 1e-300, 1e100)]
    public void A_known_solution_is_found(int m, int n, double ofOperator, double ofSolution)
    {
        Mat<T> a = Stable(m), b = m == n ? a.With(Op.Adjoint) : Stable(n), x = Random.Mat<T>(m, n);
        Mat<T> c = a.Times(x).Plus(x.Times(b)).Scaled(-ofOperator * ofSolution);
        Guarded((memory, gap) =>
        {
            MatrixSpan<T> solution = memory.Copy<T>(c, gap);
            double residual = DenseSylvester.Solve<T>(
                memory.Copy<T>(a.Scaled(ofOperator), gap), memory.Copy<T>(b.Scaled(ofOperator), gap), solution, Context);
            Assert.That(residual, Is.InRange(0, 1e-14));
            AssertNear(Result(solution), x.Scaled(ofSolution), 1e-13 * x.Norm() * ofSolution, "X");
        });
    }

    [Test]
    public void A_singular_equation_is_refused_by_name()
    {
        Mat<T> a = Random.Mat<T>(6, 6), c = Random.Mat<T>(6, 6), three = Identity<T>(6).Scaled(3), before = Clone<T>(c);
        Mat<T> jordan = BuildReal<T>(6, 6, (i, j) => j == i + 1 ? 1 : i == j ? 1e-4 : 0);
        AssertRefused<NoUniqueSolutionException>("near 3", () => DenseSylvester.Solve<T>(three, three.Scaled(-1), c, Context));
        AssertRefused<NoUniqueSolutionException>("overlap", () => DenseSylvester.Solve<T>(a, a.Scaled(-1), c, Context));
        AssertRefused<NoUniqueSolutionException>(
            "overlap", () => DenseSylvester.Solve<T>(a, a.With(Op.Transpose).Scaled(-1), c, Context));
        AssertRefused<NoUniqueSolutionException>("overlap", () => DenseSylvester.Solve<T>(jordan, jordan, c, Context));
        AssertRefused<NoUniqueSolutionException>("near 0", () => DenseSylvester.Solve<T>(a.Scaled(0), a.Scaled(0), c, Context));
        Assert.That(c.Distance(before), Is.Zero);
    }

    [Test]
    public void Bad_input_is_refused()
    {
        Mat<T> a = Stable(4), c = Random.Mat<T>(4, 4);
        AssertRefused<ArgumentException>("must be 4×4", () => DenseSylvester.Solve<T>(a, Stable(3), c));
        AssertRefused<ArgumentException>("overlap", () => DenseSylvester.Solve<T>(a, c, c));
        AssertRefused<ArgumentException>("b[1, 2]", () => DenseSylvester.Solve<T>(a, WithEntry(a, 1, 2, double.NaN), c));
        AssertRefused<OverflowException>(
            "overflows", () => DenseSylvester.Solve<T>(a.Scaled(1e-200), a.Scaled(1e-200), c.Scaled(1e200)));
        AssertRefused<NotConvergedException>(
            "tolerance", () => DenseSylvester.Solve<T>(a, a, c, Context with { Tolerance = 1e-20 }));
    }

    [Test]
    public void Threads_agree_and_allocate_nothing()
    {
        Mat<T> a = Stable(24), b = Stable(20), c = Random.Mat<T>(24, 20);
        AssertSameOnManyThreads(k =>
        {
            Mat<T> x = Clone<T>(c.Top(17 + k));
            DenseSylvester.Solve<T>(a.Slice(0, 0, x.Rows, x.Rows), b, x, Context);
            return x;
        });
        Assert.That(AllocatedWhenWarm(() => DenseSylvester.Solve<T>(a, b, c, Context)), Is.Zero);
    }

    private Mat<T> Stable(int n) => Random.Mat<T>(n, n).Plus(Identity<T>(n).Scaled(2 * Math.Sqrt(n)));
}
