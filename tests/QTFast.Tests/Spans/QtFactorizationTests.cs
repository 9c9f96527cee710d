using QTFast.Kernels;
using QTFast.Kernels.Tests.Dense;
using QTFast.Spans;
using QTFast.Tests.Oracles;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Tests.Spans;

internal sealed class QtFactorizationTests<T>(string backend) : SpanFixture<T>(backend) where T : unmanaged, INumberBase<T>
{
    [TestCase(0, 0, 0, 0)]
    [TestCase(1, 0, 0, 0)]
    [TestCase(0, 1, 0, 0)]
    [TestCase(3, 2, 4, 0)]
    [TestCase(2, 2, 2, 9)]
    [TestCase(60, 55, 3, 0)]
    public void Multiplying_back_gives_the_right_hand_side(int lower, int upper, int rank, int limit)
    {
        QtMatrix<T> a = Random.Qt<T>(lower, upper, 21, 13, rank, limit).Plus(1.5);
        QtFactorization<T> factors = Factor(a);
        foreach ((int rows, int columns) in new[] { (0, 2), (3, 0), (1, 1), (33, 3) })
        {
            Mat<T> b = Random.Mat<T>(rows, columns), x = Solve(factors, b, upper + 30);
            AssertSolves(a, x, b);
            Guarded((memory, gap) =>
            {
                MatrixSpan<T> inPlace = memory.Copy<T>(b, gap), few = memory.Copy<T>(Unset<T>(2, columns), gap);
                factors.Solve(inPlace, few);
                factors.Solve(inPlace, inPlace);
                AssertNear(Result(few), x.Top(2), 1e-14, "the first rows");
                AssertNear(Result(inPlace), Workspace.Heap.Copy<T>(x, rows), 1e-14, "in place");
            });
        }
    }

    [Test]
    public void It_says_how_many_rows_matter()
    {
        Mat<T> x = Unset<T>(100, 1);
        int rows = Factor(Samples.Band<T>(-0.5, 1, 0)).Solve(Identity<T>(1), x);
        Assert.That(rows, Is.InRange(40, 50));
        AssertNear(x, BuildReal<T>(100, 1, (i, _) => i < rows ? Math.ScaleB(1, -i) : 0), 1e-16, "powers of one half");
    }

    [Test]
    public void With_a_limit_row_the_solution_ends_in_a_constant()
    {
        Mat<T> x = Unset<T>(5, 1);
        int rows = Factor(QtMatrix.Identity<T>().WithLimit([T.One])).Solve(Identity<T>(1), x);
        Assert.That(rows, Is.EqualTo(2));
        AssertNear(x, BuildReal<T>(5, 1, (i, _) => i == 0 ? 0.5 : -0.5), 1e-15, "e₀ − ½");
    }

    [Test]
    public void Digits_that_Woodbury_loses_are_refined_back()
    {
        // T(a) has an inverse of norm 1e4, and the correction turns its first rows into those of I.
        QtMatrix<T> toeplitz = Samples.Band<T>(0, 1, -0.9);
        toeplitz *= toeplitz;
        toeplitz *= toeplitz;
        var corner = new T[120, 124];
        for (int i = 0; i < 120; i++)
        {
            for (int j = i + 1; j < 124; j++)
                corner[i, j] = -toeplitz[i, j];
        }
        QtMatrix<T> a = toeplitz.WithCorrection(corner).WithContext(Context with { Tolerance = 2e-15 });
        Mat<T> b = BuildReal<T>(100, 1, (_, _) => 1);
        AssertSolves(a, Solve(Factor(a, a.Context), b, 30), b);
    }

    [TestCase(1e150, 1e150)]
    [TestCase(1e-150, 1e150)]
    [TestCase(1e-300, 1e-300)]
    public void Scaling_changes_nothing(double ofA, double ofB)
    {
        QtMatrix<T> a = Random.Qt<T>(2, 2, 9, 9, 2).Plus(1.5);
        Mat<T> b = Random.Mat<T>(30, 2), plain = Unset<T>(40, 2), scaled = Unset<T>(40, 2);
        Assert.That(Factor(a.Times(ofA)).Solve(b.Scaled(ofB), scaled), Is.EqualTo(Factor(a).Solve(b, plain)).Within(1));
        AssertNear(scaled.Scaled(ofA / ofB), plain, 1e-13, "X");
    }

    [Test]
    public void A_singular_matrix_is_refused_by_name()
    {
        AssertRefused<NoUniqueSolutionException>("circle", () => Factor(Samples.Band<T>(0, 1, -1)));
        AssertRefused<NoUniqueSolutionException>("winding number", () => Factor(Samples.Band<T>(0, 1, 2)));
        AssertRefused<NoUniqueSolutionException>("eigenvalue", () => Factor(QtMatrix.Identity<T>() + Samples.Entry<T>(0, 0, -1)));
        AssertRefused<NoUniqueSolutionException>("eigenvalue", () => Factor(QtMatrix.Identity<T>().WithLimit([-T.One])));
        AssertRefused<NoUniqueSolutionException>("not invertible", () => Factor(QtMatrix.Zero<T>()));
    }

    [Test]
    public void A_refused_call_leaves_the_result_alone()
    {
        QtMatrix<T> a = Samples.Band<T>(-1, 2.1, -1);
        Mat<T> b = Random.Mat<T>(50, 2), x = Random.Mat<T>(6, 2), before = Clone<T>(x);
        AssertRefused<ArgumentException>("columns", () => Factor(a).Solve(b.SliceColumns(0, 1), x));
        AssertRefused<ArgumentException>("b[3, 1]", () => Factor(a).Solve(WithEntry(b, 3, 1, double.NaN), x));
        AssertRefused<OverflowException>("overflows", () => Factor(a.Times(1e-200)).Solve(b.Scaled(1e200), x));
        AssertRefused<OverflowException>("underflows", () => Factor(a.Times(1e200)).Solve(b.Scaled(1e-200), x));
        AssertRefused<NotConvergedException>("tolerance", () => Factor(a, Context with { Tolerance = 1e-20 }).Solve(b, x));
        AssertRefused<LimitExceededException>(
            "MaxSupport", () => Factor(a, Context with { Limits = new() { MaxSupport = 60 } }).Solve(b, x));
        Assert.That(x.Distance(before), Is.Zero);
    }

    [TestCase(1, 0)]
    [TestCase(6, 4)]
    [TestCase(80, 0)]
    public void Threads_share_one_factorisation_and_allocate_nothing(int band, int limit)
    {
        QtFactorization<T> factors = Factor(Random.Qt<T>(band, band, 30, 30, 4, limit).Plus(1.5));
        Mat<T> b = Random.Mat<T>(1600, 3), x = Unset<T>(1700, 3);
        AssertSameOnManyThreads(k => Solve(factors, b.Top(200 * (k + 1)), 0));
        Assert.That(AllocatedWhenWarm(() => factors.Solve(b, x)), Is.Zero);
    }

    private static Mat<T> Solve(QtFactorization<T> factors, Mat<T> b, int spareRows)
    {
        Mat<T> x = Unset<T>(Math.Max(b.Rows, factors.Solve(b, Unset<T>(0, b.Columns))) + spareRows, b.Columns);
        factors.Solve(b, x);
        return x;
    }

    /// <summary>Checks, in plain loops, the rows of A X for which X is tall enough.</summary>
    private static void AssertSolves(QtMatrix<T> a, Mat<T> x, Mat<T> b)
    {
        for (int j = 0; j < b.Columns; j++)
        {
            double worst = 0;
            for (int i = 0; i < x.Rows - a.UpperBandwidth; i++)
            {
                T sum = i < b.Rows ? -b[i, j] : T.Zero;
                int first = i < a.U.Rows || !a.Limit.IsEmpty ? 0 : Math.Max(i - a.LowerBandwidth, 0);
                int end = Math.Max(i + a.UpperBandwidth + 1, Math.Max(a.V.Rows, a.Limit.Length));
                for (int k = first; k < Math.Min(x.Rows, end); k++)
                    sum += a[i, k] * x[k, j];
                worst = Math.Max(worst, Scalar.Abs(sum));
            }
            double scale = a.InfinityNorm() * InfinityNorm(x.SliceColumns(j, 1)) + InfinityNorm(b.SliceColumns(j, 1));
            Assert.That(worst, Is.AtMost(a.Context.Tolerance * scale));
        }
    }

    private QtFactorization<T> Factor(QtMatrix<T> a, QtContext? context = null) =>
        QtFactorization.FromMatrix(a.WithContext(context ?? Context));
}
