using QTFast.Algebra;
using QTFast.Equations;
using QTFast.Equations.Geometry;
using QTFast.Perf.Workloads;
using QTFast.Symbols;
using Route = QTFast.Kernels.Toeplitz.Route;

namespace QTFast.Perf.Cases;

/// <summary>Block symbols: whole problems, and the crossovers inside them.</summary>
internal static class BlockCases
{
    public const string Scalars = "scalar", Pairs = "2x2";

    public static string[] Dense { get; } = Array.ConvertAll(Contenders.Native, name => $"dense-{name}");

    public static Column[] BesideDense { get; } =
    [
        new("rank", row => $"{row["auto"]?.Result.Rank}"),
        new("order of the section", row => $"{Dense.Max(name => row[name]?.Result.Rank)}"),
        Column.Speedup("auto", Dense),
    ];

    public static Group Workloads { get; } = new(
        "blocks",
        "Whole problems with block symbols, beside dense LAPACK on the smallest section that gives their corner as accurately.",
        [.. BlockWorkload.All.Select(w => WithDense(w.Name, context => w.Make().Prepare(context), () => new(w.Make())))],
        BesideDense);

    public static Group Regrouped { get; } = new(
        "regrouped",
        "The scalar workloads, and the same matrices in 2×2 blocks.",
        [.. Workload.All.Select(w => new Case(
            w.Name, [new(Scalars, () => w.Make().Prepare(new())), new(Pairs, () => w.Make().Regrouped(2).Prepare(new()))]))],
        Column.Speedup(Scalars, Pairs));

    public static Group Routes { get; } = new(
        "block-routes",
        "A block band times 16 columns of 512 blocks, by each route.",
        [.. from order in (int[])[2, 8, 32] from band in (int[])[3, 33, 129] select Product(order, band)],
        Column.Speedup("chosen", "direct", "transform", "overlap-save"));

    public static Group Solves { get; } = new(
        "block-solve",
        "Factoring a block band with so many blocks a side, and solving for 16 columns.",
        [Solve(2, 1), Solve(2, 12), Solve(2, 24), Solve(8, 3), Solve(8, 6), Solve(8, 12), Solve(32, 2), Solve(32, 4)],
        Column.Speedup("band", "parametrix"));

    public static Group Grid { get; } = new(
        "block-grid",
        "The symbol of a Sylvester equation's solution: in SIMD lanes, and by Schur forms at each point.",
        [.. ((int[])[2, 4, 6, 8, 10]).Select(OnGrid)],
        Column.Speedup("lanes", "schur"));

    /// <summary>A problem on each back end, and its sections on each native one.</summary>
    public static Case WithDense(string name, Func<QtContext, Trial> prepare, Func<Truncated> truncate)
    {
        Lazy<Truncated> truncated = new(truncate);
        return new(
            name,
            [
                .. Contenders.Each(Contenders.Library, prepare),
                .. Contenders.Each(Contenders.Native, context => truncated.Value.Prepare(context), "dense-"),
            ]);
    }

    private static Case Product(int order, int band)
    {
        return new(
            $"{order}x{order}-band-{band}",
            [
                By("chosen", Route.Cheapest),
                By("direct", Route.Direct),
                By("transform", Route.Transform),
                By("overlap-save", Route.OverlapSave),
            ]);

        Entrant By(string name, Route route) => new(name, () =>
        {
            Symbol<double> a = new(Data.Noise<double>(band * order, order, seed: 1), band / 2, order);
            var plan = new ToeplitzPlan<double>(new(QtContext.Default), a, Workspace.Heap);
            Mat<double> x = Data.Noise<double>(512 * order, 16, seed: 2), y = Data.Zeros<double>(x.Rows, x.Columns);
            return new(() => plan.Apply(1, x, y, route: route), () => Plain.ProductError((i, j) => a[i, j], x, y));
        });
    }

    private static Case Solve(int order, int band)
    {
        const double Tolerance = 1e-15;
        return new($"{order}x{order}-by-{band}", [By("band", byBand: true), By("parametrix", byBand: false)]);

        Entrant By(string name, bool byBand) => new(name, () =>
        {
            var engine = new Engine(QtContext.Default);
            Qt<double> a = BlockWorkload.Random(new(order), order, band, 1.02).Value;
            Mat<double> b = Data.Noise<double>(64 * order, 16, seed: 1), x = Data.Zeros<double>(b.Rows + band * order, b.Columns);
            return new(Run, () => Plain.ProductError((i, j) => a[i, j], x, b));

            void Run()
            {
                using var owner = Workspace.Open();
                var factored = byBand
                    ? BlockFactorization<double>.ByBand(engine, a, Tolerance, owner)
                    : Parametrix<double>.Factor(engine, a, Tolerance, owner);
                factored.Value.Solve(engine, b, Tolerance, owner).Padded(x.Rows, owner).Top(x.Rows).CopiedTo(x);
            }
        });
    }

    private static Case OnGrid(int order)
    {
        return new($"{order}x{order}", [By("lanes", int.MaxValue), By("schur", 0)]);

        Entrant By(string name, int mostInLanes) => new(name, () =>
        {
            var engine = new Engine(QtContext.Default);
            var random = new Random(order);
            Qt<double>[] m =
                [.. Enumerable.Range(0, 3).Select(_ => BlockWorkload.Random(random, order, 3, 1.02).ToeplitzPart.Value)];
            var equation =
                new SymbolEquation<double>(engine, new(engine, Coupling.Sylvester(), m[0], m[1]), Workspace.Heap, mostInLanes);
            Symbol<double> x = default;
            return new(() => x = equation.Solve(engine, m[2].Symbol, 1e-14, 0, Workspace.Heap).Value, Error);

            // Far from the corner, a row of A X + X B + C is that of the symbols.
            double Error()
            {
                const long Row = 1 << 20;
                long reach = (x.Degree + 4) * order;
                double sum = 0;
                for (long j = Row - reach; j <= Row + reach; j++)
                {
                    double entry = m[2][Row, j];
                    for (long k = -4 * order; k <= 4 * order; k++)
                        entry += m[0][Row, Row + k] * x[Row + k, j] + x[Row, j + k] * m[1][j + k, j];
                    sum += Math.Abs(entry);
                }
                return sum / m[2].Symbol.Norm;
            }
        });
    }
}
