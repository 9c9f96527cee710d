using QTFast.Factors;
using QTFast.Kernels.Dense;
using QTFast.Perf.Workloads;

namespace QTFast.Perf.Cases;

/// <summary>Making and compressing low-rank factors.</summary>
internal static class FactorCases
{
    private const double Budget = 1e-14;

    public static string[] Lapack => ["lapack-mkl", "lapack-openblas"];

    public static Group HankelProduct { get; } = new(
        "hankel-product",
        "Compressed factors of the product of two Hankel matrices of so many entries: from their columns, or from samples.",
        [.. from n in (int[])[64, 96, 128, 192, 256, 512, 1024] select Hankels(n)],
        Column.Speedup("sampled", "explicit"));

    public static Group Recompression { get; } = new(
        "recompression",
        "Two factors of twice the rank that their product needs, through `Recompression.Compress` with its checks. "
        + "`lapack` is the textbook way, natively: geqrf and orgqr of each factor, gesdd of the core, and two products.",
        [Halving(512, 32), Halving(4096, 64)],
        Column.Speedup("managed", Lapack));

    /// <summary>The public call, which works in place and is timed with the copies that it needs.</summary>
    public static Trial Compress(QtContext context, int rows, int rank, CompressionMethod method = CompressionMethod.Qr)
    {
        LowRank<double> given = Redundant(rows, rank), room = new(Data.Zeros<double>(rows, rank), Data.Zeros<double>(rows, rank));
        int kept = 0;
        return new(
            () => kept = Spans.Recompression.Compress<double>(
                given.U.CopiedTo(room.U), given.V.CopiedTo(room.V), method, context).Rank,
            () => kept == rank / 2 ? Error(room, given) : double.PositiveInfinity);
    }

    private static Case Halving(int rows, int rank) => new(
        $"{rows}x{rank}",
        [
            .. Contenders.Each(Contenders.Library, context => Compress(context, rows, rank)),
            .. Contenders.Each(
                Contenders.Native, context => Textbook(context.Backend.Routines.Real, rows, rank), prefix: "lapack-"),
        ]);

    private static Trial Textbook(IDense<double> dense, int rows, int rank)
    {
        LowRank<double> given = Redundant(rows, rank), result = new(Tall(rank / 2), Tall(rank / 2));
        Mat<double> qu = Tall(rank), qv = Tall(rank), ru = Square(), rv = Square(), core = Square(), p = Square(), z = Square();
        double[] values = new double[rank];
        return new(Run, () => Error(result, given));

        void Run()
        {
            dense.Qr(given.U.CopiedTo(qu), ru);
            dense.Qr(given.V.CopiedTo(qv), rv);
            dense.Multiply(1, ru, Op.None, rv, Op.Transpose, 0, core);
            dense.Svd(core, values, p, z);
            for (int k = 0; k < result.Rank; k++)
                Vectors<double>.Scale(values[k], z.Column(k), z.Column(k));
            dense.Multiply(1, qu, Op.None, p.SliceColumns(0, result.Rank), Op.None, 0, result.U);
            dense.Multiply(1, qv, Op.None, z.SliceColumns(0, result.Rank), Op.None, 0, result.V);
        }

        Mat<double> Tall(int columns) => Data.Zeros<double>(rows, columns);

        Mat<double> Square() => Data.Zeros<double>(rank, rank);
    }

    /// <summary>
    /// Factors of full rank, whose product has singular values that fall from 1 to 1e-8 over the first half, and are 1e-17 after.
    /// </summary>
    private static LowRank<double> Redundant(int rows, int rank)
    {
        var (random, engine) = (new Random(rows), new Engine(QtContext.Default));
        Mat<double> u = Data.Orthonormal(random, rows, rank), v = Data.Orthonormal(random, rows, rank);
        Mat<double> mix = Data.Orthonormal(random, rank, rank);
        for (int k = 0; k < rank; k++)
            Vectors<double>.Scale(k < rank / 2 ? Math.Pow(1e-8, k / (rank / 2 - 1.0)) : 1e-17, u.Column(k), u.Column(k));
        return new(engine.Product(u, mix, Workspace.Heap), engine.Product(v, mix, Workspace.Heap));
    }

    private static Case Hankels(int n)
    {
        return new($"length-{n}", [new("explicit", () => Multiply(n)), new("sampled", () => Multiply(0))]);

        Trial Multiply(int longestExplicit)
        {
            var engine = new Engine(QtContext.Default);
            QtMatrix<double> a = Workload.Decaying<double>(new(n), n + 1, diagonal: 0, rows: 0, rank: 0);
            Mat<double> f = Workspace.Heap.Copy<double>(a.ToeplitzColumn().AsSpan(1));
            Mat<double> g = Workspace.Heap.Copy<double>(a.ToeplitzRow().AsSpan(1));
            LowRank<double> result = default;
            return new(Run, () => Error(result, new(Whole(f), Whole(g))));

            void Run()
            {
                using var scratch = Workspace.Open();
                LowRank<double> product = HankelFactors<double>.Product(engine, f, g, Budget, scratch, longestExplicit);
                result = Compression<double>.Compress(engine, product, Budget, Workspace.Heap);
            }
        }

        Mat<double> Whole(Mat<double> entries)
        {
            Mat<double> h = Data.Zeros<double>(n, n);
            for (int j = 0; j < n; j++)
                entries.Vector[j..].CopyTo(h.Column(j));
            return h;
        }
    }

    private static double Error(in LowRank<double> actual, in LowRank<double> expected)
    {
        Complex[] p = Plain.Probe(expected.V.Rows);
        return Plain.Distance(
            actual.U.Times(actual.V.Times(p, Op.Transpose)), expected.U.Times(expected.V.Times(p, Op.Transpose)));
    }
}
