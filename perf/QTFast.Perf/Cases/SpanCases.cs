using QTFast.Perf.Workloads;
using QTFast.Spans;

namespace QTFast.Perf.Cases;

/// <summary>The public span-level API, which must allocate nothing once warm.</summary>
internal static class SpanCases
{
    private const int Rows = 1024, Columns = 8;

    public static Group All { get; } = new(
        "spans",
        $"The calls of `QTFast.Spans`. Operators and factorisations meet a {Rows}×{Columns} block.",
        [
            Each("operator-real-narrow", context => Apply<double>(context, band: 8)),
            Each("operator-real-wide", context => Apply<double>(context, band: 500)),
            Each("operator-complex-wide", context => Apply<Complex>(context, band: 500)),
            Each("hankel-operator", Hankel),
            Each("solve-real-narrow", context => Solve<double>(context, band: 8)),
            Each("solve-real-wide", context => Solve<double>(context, band: 500)),
            Each("solve-complex-narrow", context => Solve<Complex>(context, band: 8)),
            Each("recompression-qr", context => FactorCases.Compress(context, 512, 32)),
            Each("recompression-svd", context => FactorCases.Compress(context, 512, 32, CompressionMethod.Svd)),
            Each("dense-sylvester-real", Sylvester<double>),
            Each("dense-sylvester-complex", Sylvester<Complex>),
        ],
        new Column("most allocated", row => Show.Bytes(MostAllocated(row))));

    public static long? MostAllocated(Row row) => row.Timings.Values.Max(timing => (long?)timing.Allocated);

    private static Case Each(string name, Func<QtContext, Trial> prepare) =>
        new(name, Contenders.Each(Contenders.Library, prepare));

    private static QtMatrix<T> Matrix<T>(QtContext context, int band) where T : unmanaged, INumberBase<T> =>
        Workload.Decaying<T>(new(band), band, diagonal: 1.1, rows: 100, rank: 4).WithContext(context);

    private static Trial Apply<T>(QtContext context, int band) where T : unmanaged, INumberBase<T>
    {
        QtMatrix<T> a = Matrix<T>(context, band);
        QtOperator<T> plan = QtOperator.FromMatrix(a);
        Mat<T> x = Data.Noise<T>(Rows, Columns, seed: 1), y = Data.Zeros<T>(Rows, Columns);
        return new(() => plan.Apply(x, y), () => Error(a, x, y));
    }

    private static Trial Hankel(QtContext context)
    {
        Mat<double> f = Data.Noise<double>(2 * Rows - 1, 1, seed: 2);
        QtOperator<double> plan = QtOperator.Hankel(f.Vector, context);
        Mat<double> x = Data.Noise<double>(Rows, Columns, seed: 1), y = Data.Zeros<double>(Rows, Columns);
        return new(() => plan.Apply(x, y), () => Plain.ProductError((i, j) => f[i + j, 0], x, y));
    }

    private static Trial Solve<T>(QtContext context, int band) where T : unmanaged, INumberBase<T>
    {
        QtMatrix<T> a = Matrix<T>(context, band);
        QtFactorization<T> factors = QtFactorization.FromMatrix(a);
        Mat<T> b = Data.Noise<T>(Rows, Columns, seed: 1), x = Data.Zeros<T>(Rows + band, Columns);
        return new(() => factors.Solve(b, x), () => Error(a, x, b));
    }

    private static Trial Sylvester<T>(QtContext context) where T : unmanaged, INumberBase<T>
    {
        const int Order = 32;
        Mat<T> a = DenseCases.Shifted<T>(Order, seed: 1), b = DenseCases.Shifted<T>(Order, seed: 2);
        Mat<T> c = Data.Noise<T>(Order, Order, seed: 3), x = Data.Zeros<T>(Order, Order);
        return new(() => DenseSylvester.Solve<T>(a, b, c.CopiedTo(x), context), () => DenseCases.SylvesterError(a, b, c, x));
    }

    private static double Error<T>(QtMatrix<T> a, Mat<T> x, Mat<T> y) where T : unmanaged, INumberBase<T>
    {
        Complex[] mix = Plain.Probe(Columns);
        return Plain.Distance(new Section<T>(a, x.Rows).Times(x.Times(mix))[..y.Rows], y.Times(mix));
    }
}
