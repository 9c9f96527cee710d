using QTFast.Kernels.Backends;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Kernels.Tests.Dense;

internal sealed partial class DenseTests<T>
{
    [Test]
    public void HermitianEigen_factors_random_matrices([Values(0, 1, 2, 8, 9, 24, 25, 49, 73, 137, 259)] int n) =>
        CheckHermitianEigen(HermitianPart(_random.Mat<T>(n, n)));

    [Test]
    public void HermitianEigen_factors_any_rank_and_scale([Values(3, 58)] int n)
    {
        foreach (Mat<T> a in _random.Awkward<T>(n, n))
            CheckHermitianEigen(HermitianPart(a));
    }

    [Test]
    public void HermitianEigen_finds_the_known_values_of_a_second_difference([Values(2, 25, 128)] int n)
    {
        double[] values = CheckHermitianEigen(Tridiagonal(n, _ => 2, _ => 1));
        IEnumerable<double> expected = Enumerable.Range(1, n).Select(k => 2 - 2 * Math.Cos(k * Math.PI / (n + 1)));
        Assert.That(values, Is.EqualTo(expected).Within(30 * Eps));
    }

    [Test]
    public void HermitianEigen_keeps_the_vectors_of_close_values_orthogonal([Values(1, 1e-4, 1e-8, 1e-14, 0)] double glue)
    {
        // Copies of Wilkinson's matrix, whose values come in close pairs; then one cluster; then a graded spectrum.
        const int N = 105;
        CheckHermitianEigen(Tridiagonal(N, i => Math.Abs(i % 21 - 10), i => i % 21 == 20 ? glue : 1));
        CheckHermitianEigen(Tridiagonal(N, _ => 1, _ => glue * _random.NextDouble()));
        CheckHermitianEigen(Tridiagonal(N, i => Math.Pow(0.7, i), i => glue * Math.Pow(0.7, i)));
    }

    [Test]
    public void HermitianEigen_stays_inside_its_matrix_at_every_small_size()
    {
        for (int n = 1; n <= 27; n++)
        {
            Mat<T> a = HermitianPart(_random.Mat<T>(n, n));
            Guarded((memory, gap) =>
            {
                MatrixSpan<T> q = memory.Copy<T>(a, gap);
                Span<double> values = memory.Copy<double>(new double[a.Rows]);
                _dense.HermitianEigen(q, values);
                AssertHermitianEigen(a, Result(q), values.ToArray());
            });
        }
    }

    private static Mat<T> HermitianPart(Mat<T> a) => a.Plus(a.With(Op.Adjoint)).Scaled(0.5);

    private static void AssertHermitianEigen(Mat<T> a, Mat<T> q, double[] values)
    {
        Assert.That(values, Is.Ordered);
        AssertOrthonormal(q);
        AssertNear(a.Times(q), q.Map((x, _, j) => Scalar.Scale(x, values[j])), 30 * Eps * a.Norm(), "A Q = Q Λ");
    }

    /// <summary>The subdiagonal has the given moduli, and random phases.</summary>
    private Mat<T> Tridiagonal(int n, Func<int, double> diagonal, Func<int, double> moduli)
    {
        Mat<T> a = BuildReal<T>(n, n, (i, j) => i == j ? diagonal(i) : 0);
        for (int j = 0; j + 1 < n; j++)
        {
            T direction = _random.Number<T>();
            a[j + 1, j] = Scalar.Scale(direction, moduli(j) / Scalar.Abs(direction));
            a[j, j + 1] = Scalar.Conjugate(a[j + 1, j]);
        }
        return a;
    }

    /// <summary>The upper triangle is NaN in the call, since it must not be read.</summary>
    private double[] CheckHermitianEigen(Mat<T> a)
    {
        Mat<T> q = a.Map((x, i, j) => i < j ? Scalar.From<T>(double.NaN) : x);
        double[] values = new double[a.Rows];
        _dense.HermitianEigen(q, values);
        AssertHermitianEigen(a, q, values);
        return values;
    }
}
