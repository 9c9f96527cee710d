using QTFast.Kernels.Dense;
using QTFast.Kernels.Managed;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Kernels.Tests.Dense;

/// <summary>The dense routines that no back end replaces.</summary>
[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class SmallSolverTests<T> where T : unmanaged, INumberBase<T>
{
    private Random _random = null!;

    [SetUp]
    public void SetUp() => _random = new Random(2);

    [TestCase(64, 64, 1e-8, 1)]
    [TestCase(64, 64, 1e-14, 1e-150)]
    [TestCase(64, 64, 1e-14, 1e150)]
    [TestCase(255, 40, 1e-12, 1)]
    [TestCase(33, 257, 1e-3, 1)]
    public void PivotedQr_stops_at_the_first_rank_that_meets_the_threshold(int m, int n, double tolerance, double scale)
    {
        Mat<T> a = _random.Graded<T>(m, n, 40).Scaled(scale);
        double threshold = tolerance * a.Norm(), rounding = 8 * Eps * a.Norm();
        (int rank, double error) = Truncate(a, threshold, Math.Min(m, n));
        Assert.That(error, Is.InRange(0, threshold + rounding));
        (int capped, double larger) = Truncate(a, threshold, rank - 1);
        Assert.That(capped, Is.EqualTo(rank - 1));
        Assert.That(larger, Is.GreaterThan(threshold));
    }

    [Test]
    public void PivotedQr_sees_columns_sixteen_digits_down()
    {
        Mat<T> a = BuildReal<T>(20, 10, (i, j) => i == 0 ? 1 : i == j && j < 5 ? 1e-16 : 0);
        Assert.That(Truncate(a, 1e-17, 10).Rank, Is.EqualTo(5));
    }

    [Test]
    public void PivotedQr_factors_any_rank_and_scale()
    {
        foreach (Mat<T> a in _random.Awkward<T>(30, 22))
            Assert.That(Truncate(a, 0, 22).Error, Is.InRange(0, 10 * Eps * a.Norm()));
        Assert.That(Truncate(BuildReal<T>(5, 4, (_, _) => 0), 0, 4).Rank, Is.Zero);
        Assert.That(Truncate(_random.Mat<T>(0, 4), 0, 0).Rank, Is.Zero);
    }

    [Test]
    public void PivotedQr_refuses_bad_input()
    {
        Assert.That(() => Truncate(Unset<T>(3, 3), 0, 3), Throws.InstanceOf<ArithmeticException>());
        Assert.That(() => Truncate(Identity<T>(3), 0, 4), Throws.InstanceOf<ArgumentException>());
    }

    [Test]
    public void SolveRight_is_accurate_in_each_column_of_a_graded_triangle([Values(0, 1, 7, 64, 257)] int k)
    {
        Mat<T> r = Triangle(k).Map((x, i, _) => Scalar.Scale(x, Math.Pow(1e-16, (double)i / k)));
        Mat<T> expected = _random.Mat<T>(45, k).Map((x, _, j) => Scalar.Scale(x, Math.Pow(1e16, (double)j / k)));
        Mat<T> x = expected.Times(r);
        Triangular<T>.SolveRight(r.Map((entry, i, j) => i > j ? Scalar.From<T>(double.NaN) : entry), x);
        for (int j = 0; j < k; j++)
        {
            Mat<T> column = expected.SliceColumns(j, 1);
            AssertNear(x.SliceColumns(j, 1), column, 20 * Eps * column.Norm(), $"column {j}");
        }
    }

    [Test]
    public void Kernels_stay_inside_their_matrices_at_every_small_size()
    {
        for (int m = 1; m <= 35; m++)
        {
            foreach (int n in new[] { 1, 2, 5, 7, 13 })
            {
                Mat<T> a = _random.Mat<T>(m, n), triangle = Triangle(n);
                int k = Math.Min(m, n);
                Guarded((memory, gap) =>
                {
                    MatrixSpan<T> x = memory.Copy<T>(a, gap);
                    Triangular<T>.SolveRight(memory.Copy<T>(triangle, gap), x);
                    AssertNear(Result(x).Times(triangle), a, 8 * Eps * a.Norm(), "X R = B");

                    MatrixSpan<T> q = memory.Copy<T>(Unset<T>(a.Rows, k), gap), r = memory.Copy<T>(Unset<T>(k, n), gap);
                    Span<int> pivots = memory.Copy<int>(new int[n]);
                    Assert.That(PivotedQr<T>.Factor(memory.Copy<T>(a, gap), 0, k, q, r, pivots), Is.EqualTo(k));
                    AssertNear(Result(q).Times(Result(r)), Permuted(a, pivots.ToArray()), 10 * Eps * a.Norm(), "Q R = A P");
                });
            }
        }
    }

    [Test]
    public void DenseSylvester_solves_with_related_and_unrelated_coefficients([Values(0, 1, 2, 23)] int m)
    {
        Mat<T> a = _random.Mat<T>(m, m).Plus(Identity<T>(m).Scaled(3));
        foreach (Mat<T> b in Ops.Select(op => a.With(op)).Append(_random.Mat<T>(m, m)).Append(_random.Mat<T>(9, 9)))
        {
            Mat<T> c = _random.Mat<T>(m, b.Rows), x = Clone<T>(c);
            Complex[] ofA = new Complex[m], ofB = new Complex[b.Rows];
            Assert.That(DenseSylvester<T>.Solve(ManagedDense<T>.Instance, a, b, x, ofA, ofB), Is.True);
            AssertNear(a.Times(x).Plus(x.Times(b)), c.Scaled(-1), 10 * Eps * (a.Norm() + b.Norm()) * x.Norm(), "A X + X B = −C");
            foreach ((Mat<T> matrix, Complex[] values) in new[] { (a, ofA), (b, ofB) })
            {
                Complex trace = values.Select((_, i) => Scalar.ToComplex(matrix[i, i])).Aggregate(Complex.Zero, Complex.Add);
                Assert.That((values.Aggregate(Complex.Zero, Complex.Add) - trace).Magnitude, Is.InRange(0, 1e-12));
            }
        }
    }

    [Test]
    public void DenseSylvester_reports_a_singular_equation()
    {
        Mat<T> one = Identity<T>(2);
        Complex[] ofA = new Complex[2], ofB = new Complex[2];
        Assert.That(DenseSylvester<T>.Solve(ManagedDense<T>.Instance, one, one.Scaled(-1), Identity<T>(2), ofA, ofB), Is.False);
        Assert.That(ofB, Is.All.EqualTo(-Complex.One));
    }

    [Test]
    public void Eigensystem_gives_unit_eigenvectors([Values(0, 1, 30)] int n)
    {
        Mat<T> jordan = BuildReal<T>(n, n, (i, j) => j == i + 1 ? 1 : 0);
        foreach (Mat<T> source in _random.Awkward<T>(n, n).Append(jordan))
        {
            Mat<Complex> a = Build(n, n, (i, j) => Scalar.ToComplex(source[i, j])), vectors = Unset<Complex>(n, n);
            var values = new Complex[n];
            Eigensystem.Solve(ManagedDense<Complex>.Instance, Clone<Complex>(a), values, vectors);
            AssertNear(a.Times(vectors), vectors.Map((x, _, j) => x * values[j]), 40 * Eps * a.Norm(), "A V = V Λ");
            for (int j = 0; j < n; j++)
                Assert.That(vectors.SliceColumns(j, 1).Norm(), Is.EqualTo(1).Within(8 * Eps));
        }
    }

    [Test]
    public void Warm_calls_allocate_nothing()
    {
        const int N = 20;
        Mat<T> source = _random.Mat<T>(N, N), a = Unset<T>(N, N), q = Unset<T>(N, N), r = Unset<T>(N, N);
        (int[] pivots, Complex[] ofA, Complex[] ofB) = (new int[N], new Complex[N], new Complex[N]);
        long bytes = AllocatedWhenWarm(() =>
        {
            source.Span.CopyTo(a);
            PivotedQr<T>.Factor(a, 0, N, q, r, pivots);
            Triangular<T>.SolveRight(r, q);
            DenseSylvester<T>.Solve(ManagedDense<T>.Instance, source, r, q, ofA, ofB);
        });
        Assert.That(bytes, Is.Zero);
    }

    private static Mat<T> Permuted(Mat<T> a, int[] pivots) => Build(a.Rows, a.Columns, (i, j) => a[i, pivots[j]]);

    private static (int Rank, double Error) Truncate(Mat<T> a, double threshold, int maxRank)
    {
        Mat<T> q = Unset<T>(a.Rows, maxRank), r = Unset<T>(maxRank, a.Columns);
        int[] pivots = new int[a.Columns];
        int rank = PivotedQr<T>.Factor(Clone<T>(a), threshold, maxRank, q, r, pivots);
        Assert.That(pivots.Order(), Is.EqualTo(Enumerable.Range(0, a.Columns)));
        AssertOrthonormal(q.SliceColumns(0, rank));
        AssertUpper(r);
        for (int i = 0; i < rank; i++)
            Assert.That(Scalar.Abs(r[i, i]), Is.Positive.And.LessThanOrEqualTo(Scalar.Abs(r[0, 0]) * (1 + 8 * Eps)));
        return (rank, q.SliceColumns(0, rank).Times(r.Top(rank)).Distance(Permuted(a, pivots)));
    }

    /// <summary>A well-conditioned upper triangular matrix.</summary>
    private Mat<T> Triangle(int n) =>
        _random.Mat<T>(n, n).Map((x, i, j) => i > j ? T.Zero : i == j ? x + Scalar.From<T>(3) : Scalar.Scale(x, 2.0 / n));
}
