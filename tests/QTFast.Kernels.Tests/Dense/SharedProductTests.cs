using QTFast.Kernels.Backends;
using QTFast.Kernels.Dense;
using QTFast.Kernels.Managed;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Kernels.Tests.Dense;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class SharedProductTests<T> where T : unmanaged, INumberBase<T>
{
    [TestCase(1, 1, 1)]
    [TestCase(1, 1, 2)]
    [TestCase(70, 3, 5)]
    [TestCase(3, 33, 5)]
    [TestCase(2, 3, 101)]
    public void Two_halves_make_the_product(int m, int n, int k)
    {
        var random = new Random(m + n + k);
        IDense<T> dense = ManagedBackend.Instance.Dense<T>();
        Mat<T> a = random.Mat<T>(m, k), b = random.Mat<T>(k, n), before = random.Mat<T>(m, n);
        foreach ((Op opA, Op opB) in Ops.SelectMany(_ => Ops, (left, right) => (left, right)))
        {
            Mat<T> c = Clone<T>(before);
            SharedProduct<T>.Multiply(Both, T.One, a.With(opA), opA, b.With(opB), opB, T.One, c);
            AssertNear(c, a.Times(b).Plus(before), 4 * k * Eps * (a.Norm() * b.Norm() + before.Norm()), $"{opA}, {opB}");
        }

        void Both(Action<IDense<T>> first, Action<IDense<T>> second) => Parallel.Invoke(() => first(dense), () => second(dense));
    }
}
