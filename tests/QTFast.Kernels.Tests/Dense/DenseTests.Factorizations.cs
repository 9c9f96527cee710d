using QTFast.Kernels.Backends;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Kernels.Tests.Dense;

internal sealed partial class DenseTests<T>
{
    /// <summary>
    /// LAPACK stops its SVD iteration at about fifty rounding errors, and some BLAS sum a long column in one chain. Our own
    /// kernels do neither, and are held to more.
    /// </summary>
    private double FactorEps => backend == "managed" ? Eps : 4 * Eps;

    [TestCase(0, 0)]
    [TestCase(0, 3)]
    [TestCase(3, 0)]
    [TestCase(255, 17)]
    [TestCase(256, 32)]
    [TestCase(257, 65)]
    [TestCase(20, 257)]
    [TestCase(1025, 1)]
    [TestCase(2111, 19)]
    [TestCase(30001, 3)]
    public void Qr_factors_random_matrices(int m, int n) => CheckQr(_random.Mat<T>(m, n));

    [TestCase(40, 21)]
    [TestCase(11, 26)]
    [TestCase(1100, 10)]
    public void Qr_factors_any_rank_and_scale(int m, int n)
    {
        foreach (Mat<T> a in _random.Awkward<T>(m, n))
            CheckQr(a);
    }

    [Test]
    public void Qr_is_accurate_in_each_column()
    {
        Mat<T> a = _random.Mat<T>(50, 12).Map((x, _, j) => Scalar.Scale(x, Math.Pow(1e150, j % 3 - 1)));
        Mat<T> q = Clone<T>(a), r = Unset<T>(12, 12);
        _dense.Qr(q, r);
        for (int j = 0; j < 12; j++)
        {
            Mat<T> column = a.SliceColumns(j, 1);
            AssertNear(q.Times(r.SliceColumns(j, 1)), column, 10 * Eps * column.Norm(), $"column {j}");
        }
    }

    [TestCase(0, 0)]
    [TestCase(0, 2)]
    [TestCase(64, 64)]
    [TestCase(129, 127)]
    [TestCase(1200, 9)]
    [TestCase(7, 257)]
    public void Svd_factors_random_matrices(int m, int n) => CheckSvd(_random.Mat<T>(m, n));

    [TestCase(33, 33)]
    [TestCase(40, 12)]
    [TestCase(5, 19)]
    public void Svd_factors_any_rank_and_scale(int m, int n)
    {
        foreach (Mat<T> a in _random.Awkward<T>(m, n))
            CheckSvd(a);
    }

    [Test]
    public void Svd_finds_the_known_values_of_a_difference_matrix()
    {
        const int N = 50;
        double[] s = CheckSvd(BuildReal<T>(N + 1, N, (i, j) => i == j ? 1 : i == j + 1 ? -1 : 0));
        Assert.That(s, Is.EqualTo(Enumerable.Range(1, N).Select(k => 2 * Math.Cos(k * Math.PI / (2 * N + 2)))).Within(16 * Eps));
    }

    [Test]
    public void Lu_solves_with_every_op([Values(0, 15, 16, 17, 32, 33, 49, 255, 256, 257)] int n)
    {
        Mat<T> a = _random.Mat<T>(n, n), lu = Clone<T>(a);
        int[] pivots = new int[n];
        Assert.That(_dense.Lu(lu, pivots), Is.True);
        foreach (Op op in Ops)
        {
            foreach (int columns in new[] { 0, 1, n < 100 ? 37 : 3, n < 257 ? 2 : 101 })
            {
                Mat<T> b = _random.Mat<T>(n, columns), x = Clone<T>(b);
                _dense.LuSolve(lu, pivots, op, x);
                AssertNear(a.With(op).Times(x), b, 8 * Eps * a.Norm() * x.Norm(), $"{op}");
            }
        }
    }

    [Test]
    public void Lu_leaves_the_factors_of_the_exchanged_rows([Values(1e-150, 1, 1e150)] double scale)
    {
        const int N = 37;
        Mat<T> a = _random.Mat<T>(N, N).Scaled(scale), lu = Clone<T>(a);
        int[] pivots = new int[N], rows = [.. Enumerable.Range(0, N)];
        _dense.Lu(lu, pivots);
        for (int i = 0; i < N; i++)
            (rows[i], rows[pivots[i]]) = (rows[pivots[i]], rows[i]);
        Mat<T> l = lu.Map((x, i, j) => i > j ? x : i == j ? T.One : T.Zero), u = lu.Map((x, i, j) => i <= j ? x : T.Zero);
        AssertNear(l.Times(u), Build(N, N, (i, j) => a[rows[i], j]), N * Eps * a.Norm(), "L U = P A");
    }

    [Test]
    public void Lu_reports_a_zero_pivot([Values(1, 5, 40)] int n) =>
        Assert.That(_dense.Lu(_random.Mat<T>(n, n).Map((x, _, j) => j == n / 2 ? T.Zero : x), new int[n]), Is.False);

    [Test]
    public void Factorisations_stay_inside_their_matrices_at_every_small_size()
    {
        for (int m = 1; m <= 18; m++)
        {
            foreach (int n in new[] { 1, 2, 3, 9, m })
            {
                Mat<T> a = _random.Mat<T>(m, n), square = _random.Mat<T>(m, m);
                int k = Math.Min(m, n);
                Guarded((memory, gap) =>
                {
                    MatrixSpan<T> q = memory.Copy<T>(a, gap), r = memory.Copy<T>(Unset<T>(k, n), gap);
                    _dense.TriangularFactor(q, r);
                    _dense.Qr(q, r);
                    AssertQr(a, Result(q), Result(r));

                    MatrixSpan<T> u = memory.Copy<T>(Unset<T>(m, k), gap), v = memory.Copy<T>(Unset<T>(n, k), gap);
                    Span<double> s = memory.Copy<double>(new double[k]);
                    _dense.Svd(memory.Copy<T>(a, gap), s, u, v);
                    AssertSvd(a, s.ToArray(), Result(u), Result(v));

                    MatrixSpan<T> lu = memory.Copy<T>(square, gap), x = memory.Copy<T>(a, gap);
                    Span<int> pivots = memory.Copy<int>(new int[square.Rows]);
                    _dense.Lu(lu, pivots);
                    _dense.LuSolve(lu, pivots, Ops[gap % 3], x);
                    Mat<T> solved = Result(x);
                    AssertNear(square.With(Ops[gap % 3]).Times(solved), a, 8 * Eps * square.Norm() * solved.Norm(), "A X = B");
                });
            }
        }
    }

    private void AssertQr(Mat<T> a, Mat<T> q, Mat<T> r)
    {
        q = q.SliceColumns(0, r.Rows);
        AssertUpper(r);
        AssertOrthonormal(q, FactorEps);
        AssertNear(q.Times(r), a, (10 + a.Rows / 16) * Eps * a.Norm(), "Q R = A");
    }

    private void AssertSvd(Mat<T> a, double[] s, Mat<T> u, Mat<T> v)
    {
        Assert.That(s, Is.Ordered.Descending.And.All.GreaterThanOrEqualTo(0));
        AssertOrthonormal(u);
        AssertOrthonormal(v);
        Mat<T> product = u.Map((x, _, j) => Scalar.Scale(x, s[j])).Times(v.With(Op.Adjoint));
        AssertNear(product, a, (20 + s.Length / 4) * FactorEps * a.Norm(), "U S Vᴴ = A");
    }

    private void CheckQr(Mat<T> a)
    {
        int k = Math.Min(a.Rows, a.Columns);
        Mat<T> q = Clone<T>(a), r = Unset<T>(k, a.Columns), alone = Unset<T>(k, a.Columns);
        _dense.TriangularFactor(q, alone);
        AssertNear(q, a, 0, "A is only read");
        _dense.Qr(q, r);
        AssertQr(a, q, r);
        AssertUpper(alone);
        double unit = a.Norm() > 0 ? 1 / a.Norm() : 1;
        (r, alone) = (r.Scaled(unit), alone.Scaled(unit));
        AssertNear(alone.With(Op.Adjoint).Times(alone), r.With(Op.Adjoint).Times(r), 20 * Eps, "RᴴR");
    }

    private double[] CheckSvd(Mat<T> a)
    {
        double[] s = new double[Math.Min(a.Rows, a.Columns)];
        Mat<T> input = Clone<T>(a), u = Unset<T>(a.Rows, s.Length), v = Unset<T>(a.Columns, s.Length);
        _dense.Svd(input, s, u, v);
        AssertNear(input, a, 0, "A is only read");
        AssertSvd(a, s, u, v);
        return s;
    }
}
