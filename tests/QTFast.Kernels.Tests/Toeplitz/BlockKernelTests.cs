using QTFast.Kernels.Batched;
using QTFast.Kernels.Fourier;
using QTFast.Kernels.Tests.Dense;
using QTFast.Kernels.Toeplitz;
using static QTFast.Kernels.Tests.Dense.Naive;

namespace QTFast.Kernels.Tests.Toeplitz;

[TestFixture(typeof(double))]
[TestFixture(typeof(Complex))]
internal sealed class BlockKernelTests<T> where T : unmanaged, INumberBase<T>
{
    [Test]
    public void Every_form_and_route_of_a_product_agrees_with_a_plain_loop(
        [Values(Route.Direct, Route.Transform, Route.OverlapSave)] Route route, [Values] bool transpose, [Values] bool hankel)
    {
        var random = new Random(1);
        for (int trial = 0; trial < 50; trial++)
        {
            int p = random.Next(1, 6), q = random.Next(1, 6), length = random.Next(1, 20), lowest = random.Next(-25, 5);
            int most = trial % 25 == 0 ? 1000 : 70, columns = trial % 25 == 0 ? 1 : random.Next(19);
            Mat<T> rows = random.Mat<T>(
                length * q, p), x = random.Mat<T>(random.Next(most), columns), y = random.Mat<T>(random.Next(most), columns);
            T alpha = random.Number<T>();
            bool accumulate = trial % 2 == 0;
            Mat<T> expected = Build(y.Rows, x.Rows, (i, j) => alpha * (transpose ? Entry(j, i) : Entry(i, j))).Times(x);
            using var plan = new BlockConvolution<T>(rows, q, lowest, ManagedFourier.Instance, pooled: true);
            Guarded((memory, gap) =>
            {
                MatrixSpan<T> result = memory.Copy<T>(accumulate ? y : Unset<T>(y.Rows, columns), gap);
                plan.Apply(alpha, memory.Copy<T>(x, gap), result, accumulate, transpose, hankel, route);
                AssertNear(Result(result), accumulate ? expected.Plus(y) : expected, 1e-12, $"trial {trial}");
            });

            T Entry(int i, int j)
            {
                int k = (hankel ? j / q + i / p : j / q - i / p) - lowest;
                return k >= 0 && k < length ? rows[k * q + j % q, i % p] : T.Zero;
            }
        }
    }

    [Test]
    public void A_recurrence_agrees_with_a_plain_loop(
        [Values(1, 2, 3, 5, 8, 13, 33)] int n, [Values] bool upwards, [Values] bool identity)
    {
        var random = new Random(n);
        Mat<T> d = identity ? Identity<T>(n) : random.Mat<T>(n, n), g = random.Mat<T>(n, n).Scaled(0.7 / Math.Sqrt(n));
        var recurrence = new BlockRecurrence<T>(identity ? default : d, g, upwards, Workspace.Heap);
        for (int columns = 0; columns < 10; columns++)
        {
            int given = (1 + 2 * columns) * recurrence.Step, rows = given + (upwards ? 0 : 2 * recurrence.Step);
            Mat<T> b = Workspace.Heap.Copy<T>(
                random.Mat<T>(given, columns), rows), expected = Clone<T>(b), last = Workspace.Heap.Zeros<T>(n, columns);
            for (int k = 0; k < rows; k += n)
            {
                Mat<T> block = expected.SliceRows(upwards ? rows - n - k : k, n);
                last = d.Times(block).Plus(g.Times(last));
                last.Span.CopyTo(block);
            }
            Guarded((memory, gap) =>
            {
                MatrixSpan<T> x = memory.Copy<T>(b, gap);
                recurrence.Solve(x.SliceRows(0, given));
                recurrence.Continue(x, given);
                AssertNear(Result(x), expected, 1e-13 * (1 + expected.Norm()), "the solution");
            });
        }
    }

    [Test]
    public void Batches_agree_with_a_plain_loop([Values(1, 2, 3, 4, 9)] int n)
    {
        var random = new Random(n);
        for (int count = 0; count < 20; count++)
        {
            // A zero in the corner of every other matrix makes the lanes choose different pivots.
            int columns = 1 + count % 3;
            Mat<T> a = random.Mat<T>(count, n * n)
                .Map((x, i, j) => n > 1 && j == 0 && i % 2 == 0 ? T.Zero : x), b = random.Mat<T>(count, n * columns);
            T alpha = random.Number<T>();
            Guarded((memory, gap) =>
            {
                MatrixSpan<T> solved = memory.Copy<T>(b, gap), updated = memory.Copy<T>(b, gap);
                BatchSolve<T>.Run(n, memory.Copy<T>(a, gap), solved);
                BatchProduct<T>.Run(n, alpha, memory.Copy<T>(a, gap), memory.Copy<T>(b, gap), updated, accumulate: true);
                Mat<T> x = Result(solved), c = Result(updated);
                for (int k = 0; k < count; k++)
                {
                    AssertNear(At(a, k).Times(At(x, k)), At(b, k), 1e-14 * n * At(x, k).Norm(), "A X = B");
                    AssertNear(At(c, k), At(a, k).Times(At(b, k)).Map((entry, _, _) => alpha * entry).Plus(At(b, k)), 1e-14 * n,
                        "C + α A B");
                }
            });
        }

        Mat<T> At(Mat<T> batch, int k) => Build(n, batch.Columns / n, (i, j) => batch[k, i + j * n]);
    }
}
