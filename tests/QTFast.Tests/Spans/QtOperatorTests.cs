using QTFast.Kernels;
using QTFast.Kernels.Backends;
using QTFast.Kernels.Tests.Dense;
using QTFast.Spans;
using QTFast.Tests.Oracles;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Tests.Spans;

internal sealed class QtOperatorTests<T>(string backend) : SpanFixture<T>(backend) where T : unmanaged, INumberBase<T>
{
    [TestCase(0, 0, 0, 0)]
    [TestCase(1, 2, 0, 0)]
    [TestCase(3, 1, 4, 0)]
    [TestCase(2, 2, 2, 9)]
    [TestCase(150, 130, 3, 0)]
    public void A_matrix_agrees_with_its_sections(int lower, int upper, int rank, int limit)
    {
        QtMatrix<T> a = Random.Qt<T>(lower, upper, 21, 13, rank, limit, decay: 0.01).WithContext(Context);
        AssertAgrees(QtOperator.FromMatrix(a), Section(a, 150, 150));
    }

    [TestCase(0)]
    [TestCase(1)]
    [TestCase(12)]
    [TestCase(280)]
    public void A_Hankel_matrix_agrees_with_its_definition(int length)
    {
        T[] entries = Random.Vector<T>(length);
        AssertAgrees(QtOperator.Hankel<T>(entries, Context), Build(150, 150, (i, j) => entries.ElementAtOrDefault(i + j)));
    }

    [Test]
    public void A_Toeplitz_matrix_agrees_with_its_definition()
    {
        T[] column = Random.Vector<T>(4), row = [column[0], .. Random.Vector<T>(6)];
        Mat<T> dense = Build(150, 150, (i, j) => i > j ? column.ElementAtOrDefault(i - j) : row.ElementAtOrDefault(j - i));
        AssertAgrees(QtOperator.Toeplitz<T>(column, row, Context), dense);
        AssertAgrees(QtOperator.Toeplitz<T>([], [], Context), dense.Scaled(0));
    }

    [TestCase(40, 40, 3)]
    [TestCase(170, 150, 140)]
    [TestCase(9, 30, 5)]
    public void A_finite_matrix_agrees_with_its_entries_and_takes_only_its_own_shape(int m, int n, int band)
    {
        T[] column = Random.Vector<T>(band), row = [column[0], .. Random.Vector<T>(band)];
        FiniteQtMatrix<T> a = new FiniteQtMatrix<T>(
            m, n, column, row, Random.Mat<T>(4, 2), Random.Mat<T>(5, 2), Random.Mat<T>(7, 1), Random.Mat<T>(3, 1))
            .WithContext(Context);
        QtOperator<T> plan = QtOperator.FromMatrix(a);
        foreach (Op op in Ops)
        {
            Mat<T> dense = Build(m, n, (i, j) => a[i, j]).With(op), x = Random.Mat<T>(dense.Columns, 3);
            Mat<T> y = Unset<T>(dense.Rows, 3);
            plan.Apply(x, y, (Transposition)op);
            AssertNear(y, dense.Times(x), 8 * Eps * dense.Norm() * x.Norm(), "op(A) X");
            Assert.That(() => plan.Apply(x, Unset<T>(dense.Rows + 1, 3), (Transposition)op), Throws.ArgumentException);
        }
    }

    [Test]
    public void A_product_has_as_many_rows_as_it_says()
    {
        QtOperator<T> a = QtOperator.FromMatrix(Random.Qt<T>(2, 5, 10, 20, 1));
        QtOperator<T> hankel = QtOperator.Hankel<T>(Random.Vector<T>(6));
        int[] rows =
        [
            a.RowsOfProduct(3), a.RowsOfProduct(30), a.RowsOfProduct(3, Transposition.Transpose),
            a.RowsOfProduct(30, Transposition.ConjugateTranspose), hankel.RowsOfProduct(30),
        ];
        Assert.That(rows, Is.EqualTo([10, 32, 20, 35, 6]));
        Assert.That(() => a.RowsOfProduct(-1), Throws.TypeOf<ArgumentOutOfRangeException>());
    }

    [TestCase(1e150, 1e150, 1)]
    [TestCase(1e-150, 1e-150, 1)]
    [TestCase(1e-300, 1.5e308, 1)]
    [TestCase(1e300, 1e300, 1e-300)]
    [TestCase(1e60, 1e-60, 1e20)]
    public void Scaling_changes_nothing(double ofA, double ofX, double alpha)
    {
        QtMatrix<T> a = Random.Qt<T>(200, 200, 9, 9, 2, decay: 0).WithContext(Context);
        Mat<T> x = Random.Mat<T>(300, 2), plain = Unset<T>(300, 2), scaled = Unset<T>(300, 2);
        QtOperator.FromMatrix(a).Apply(x, plain);
        QtOperator.FromMatrix(a.Times(ofA)).Apply(Scalar.From<T>(alpha), x.Scaled(ofX), T.Zero, scaled);
        AssertNear(scaled.Scaled(1 / (ofA * alpha * ofX)), plain, 1e-13, "A X");
    }

    [Test]
    public void Blocks_of_one_array_may_interleave_but_not_overlap()
    {
        QtOperator<T> twice = QtOperator.FromMatrix(Samples.Constant<T>(2));
        Mat<T> all = Random.Mat<T>(10, 4);
        twice.Apply(all.Top(5), all.SliceRows(5, 5));
        Assert.That(all.SliceRows(5, 5).Distance(all.Top(5).Scaled(2)), Is.Zero);
        AssertRefused<ArgumentException>("overlap", () => twice.Apply(all.Top(6), all.SliceRows(5, 5)));
        AssertRefused<ArgumentException>("overlap", () => twice.Apply(all.Slice(4, 2, 2, 2), all.Slice(0, 1, 5, 2)));
    }

    [Test]
    public void A_refused_call_leaves_the_result_alone()
    {
        QtOperator<T> a = QtOperator.FromMatrix(Samples.Band<T>(1e200, 2e200, 0));
        Mat<T> x = Random.Mat<T>(5, 2), y = Random.Mat<T>(6, 2), before = Clone<T>(y);
        AssertRefused<ArgumentException>("x has 1 columns and y has 2", () => a.Apply(x.SliceColumns(0, 1), y));
        AssertRefused<ArgumentException>("x[3, 1]", () => a.Apply(WithEntry(x, 3, 1, double.NaN), y));
        AssertRefused<ArgumentException>("y[0, 1]", () => a.Apply(T.One, x, T.One, WithEntry(y, 0, 1, double.PositiveInfinity)));
        AssertRefused<ArgumentException>("finite", () => a.Apply(Scalar.From<T>(double.NaN), x, T.One, y));
        AssertRefused<ArgumentException>("transposition", () => a.Apply(x, y, (Transposition)3));
        AssertRefused<OverflowException>("overflows", () => a.Apply(x.Scaled(1e200), y));
        AssertRefused<ArgumentException>("entries[0]", () => QtOperator.Hankel<T>([Scalar.From<T>(double.NaN)]));
        AssertRefused<ArgumentException>("x[0, 0]", () => QtOperator.Hankel<T>([T.One]).Apply(WithEntry(x, 0, 0, double.NaN), y));
        Assert.That(y.Distance(before), Is.Zero);
    }

    [Test]
    public void Warm_products_allocate_nothing()
    {
        QtOperator<T>[] operators =
        [
            QtOperator.FromMatrix(Random.Qt<T>(2, 3, 30, 30, 4, 5).WithContext(Context with { Threads = 2 })),
            QtOperator.FromMatrix(Random.Qt<T>(500, 500, decay: 0).WithContext(Context)),
            QtOperator.Hankel<T>(Random.Vector<T>(2000), Context),
        ];
        Mat<T> x = Random.Mat<T>(1500, 3), y = Random.Mat<T>(1400, 3);
        Assert.That(AllocatedWhenWarm(() =>
        {
            foreach (QtOperator<T> a in operators)
            {
                a.Apply(x, y);
                a.Apply(T.One, x, -T.One, y, Transposition.Transpose);
                a.Apply(x, y, Transposition.ConjugateTranspose);
            }
        }), Is.Zero);
    }

    [Test]
    public void Threads_share_one_plan()
    {
        QtOperator<T> a = QtOperator.FromMatrix(Random.Qt<T>(300, 300, 40, 40, 3, decay: 0).WithContext(Context));
        Mat<T> x = Random.Mat<T>(4000, 4);
        AssertSameOnManyThreads(k =>
        {
            Mat<T> y = Workspace.Heap.Matrix<T>(500 * (k + 1), 4);
            a.Apply(x.Top(y.Rows), y);
            return y;
        });
    }

    private void AssertAgrees(QtOperator<T> a, Mat<T> dense)
    {
        (int, int, int)[] shapes = [(0, 3, 2), (3, 0, 2), (4, 4, 0), (1, 1, 1), (7, 33, 3), (150, 141, 2)];
        foreach ((int rows, int inner, int columns) in shapes)
        {
            foreach (Op op in Ops)
            {
                Mat<T> x = Random.Mat<T>(inner, columns), y = Random.Mat<T>(rows, columns);
                Mat<T> product = dense.With(op).Slice(0, 0, rows, inner).Times(x);
                (T alpha, T beta) = (Random.Number<T>(), Random.Number<T>());
                double limit = 8 * Eps * (dense.Norm() * x.Norm() + y.Norm());
                Guarded((memory, gap) =>
                {
                    MatrixSpan<T> from = memory.Copy<T>(x, gap), to = memory.Copy<T>(Unset<T>(rows, columns), gap);
                    a.Apply(from, to, (Transposition)op);
                    AssertNear(Result(to), product, limit, "op(A) X");
                    y.Span.CopyTo(to);
                    a.Apply(alpha, from, beta, to, (Transposition)op);
                    AssertNear(Result(to), product.Map((p, i, j) => alpha * p + beta * y[i, j]), limit, "α op(A) X + β Y");
                });
            }
        }
    }
}
