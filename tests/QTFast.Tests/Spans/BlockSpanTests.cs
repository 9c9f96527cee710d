using QTFast.Kernels.Backends;
using QTFast.Kernels.Tests.Dense;
using QTFast.Spans;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Tests.Spans;

internal sealed class BlockSpanTests<T>(string backend) : SpanFixture<T>(backend) where T : unmanaged, INumberBase<T>
{
    [Test]
    public void Block_operators_multiply_as_their_sections_do_and_allocate_nothing([Values(3, 200)] int length)
    {
        const int P = 3, Q = 2;
        Mat<T> row = Random.Mat<T>(
            P, length * Q), column = Random.Mat<T>(2 * P, Q), x = Random.Mat<T>(401, 5), y = Unset<T>(302, 5);
        row.SliceColumns(0, Q).Span.CopyTo(column.Top(P));
        (QtOperator<T> Plan, Func<int, int, T> Entry)[] cases =
        [
            (QtOperator.BlockToeplitz<T>(column, row, Context), (i, j) =>
                j / Q - i / P == -1 ? column[P + i % P, j % Q] : InRow(j / Q - i / P, i, j)),
            (QtOperator.BlockHankel<T>(row, Q, Context), (i, j) => InRow(j / Q + i / P, i, j)),
        ];
        foreach ((QtOperator<T> plan, Func<int, int, T> entry) in cases)
        {
            plan.Apply(x, y);
            AssertNear(y, Build(y.Rows, x.Rows, entry).Times(x), 1e-11, "A X");
            plan.Apply(x, y, Transposition.ConjugateTranspose);
            AssertNear(y, Build(x.Rows, y.Rows, entry).With(Op.Adjoint).Times(x), 1e-11, "Aᴴ X");
            Assert.That(AllocatedWhenWarm(() => plan.Apply(x, y)), Is.Zero);
        }

        T InRow(int k, int i, int j) => k >= 0 && k < length ? row[i % P, k * Q + j % Q] : T.Zero;
    }

    [Test]
    public void A_batch_is_solved_and_multiplied_back_without_allocating()
    {
        Mat<T> a = Random.Mat<T>(37, 9), b = Random.Mat<T>(37, 6), x = Clone<T>(b), back = Unset<T>(37, 6);
        MatrixBatch.Solve<T>(3, a, x);
        MatrixBatch.Multiply<T>(3, a, x, back);
        AssertNear(back, b, 1e-12, "A X = B");
        Assert.That(AllocatedWhenWarm(() =>
        {
            MatrixBatch.Multiply<T>(3, a, x, back);
            MatrixBatch.Solve<T>(3, a, back);
        }), Is.Zero);
        AssertRefused<NoUniqueSolutionException>(
            "Matrix 20 ", () => MatrixBatch.Solve<T>(3, a.Map((entry, i, _) => i == 20 ? T.Zero : entry), x));
        AssertRefused<ArgumentException>("37×4", () => MatrixBatch.Solve<T>(2, a, x));
        AssertRefused<ArgumentException>("finite", () => MatrixBatch.Solve<T>(3, WithEntry(a, 1, 1, double.NaN), x));
        AssertNear(back, x, 1e-9, "X is kept");
    }
}
