namespace QTFast.Perf.Workloads;

/// <summary>A whole problem with block symbols. Its inputs are made afresh, and the same each time.</summary>
internal sealed record BlockWorkload(string Name, Func<Problem<double>> Make)
{
    public static IReadOnlyList<BlockWorkload> All { get; } =
    [
        new("heat", () => Workload.Heat(0.01).Regrouped(2)),
        new("springs", () => Springs(tie: 0.1, damping: 0.5)),
        new("sylvester", () => Coupled(Operation.Sylvester, order: 4, band: 6, diagonal: 1.02)),
        new("stein", () => Coupled(Operation.Stein, order: 3, band: 4, diagonal: 0)),
        new("tandem", () => Tandem(first: 2, second: 1.5)),
        new("multiply", () => Coupled(Operation.Multiply, order: 8, band: 60, diagonal: 1.1)),
        new("inverse", () => Coupled(Operation.Inverse, order: 16, band: 3, diagonal: 1.02)),
        new("exp", () => Coupled(Operation.Exp, order: 4, band: 6, diagonal: 0)),
        new("sqrt", () => Coupled(Operation.Sqrt, order: 4, band: 6, diagonal: 1.1)),
    ];

    /// <summary>Random blocks that fall by 0.7 at each step, whose 2-norms sum to 1, with a shift and a correction.</summary>
    public static QtMatrix<double> Random(Random random, int order, int band, double diagonal)
    {
        using var scratch = Workspace.Open();
        var engine = new Engine(QtContext.Default);
        Mat<double>[] blocks = [.. Enumerable.Range(-band, 2 * band + 1)
            .Select(k => random.Mat<double>(order, order).Scaled(Math.Pow(0.7, Math.Abs(k)), scratch))];
        double weight = blocks.Sum(block => engine.SingularValues(block, scratch)[0]);
        double[][,] scaled = Array.ConvertAll(blocks, block => Arrays.From(block.Scaled(1 / weight, scratch)));
        (Mat<double> u, Mat<double> v) = Workload.Graded(random, 5 * order, 3, 0.05);
        return QtMatrix.BlockToeplitz<double>([.. Enumerable.Reverse(scaled[..(band + 1)])], scaled.AsSpan(band))
            .PlusIdentity(diagonal).WithCorrection(Arrays.From(u), Arrays.From(v));
    }

    public static Problem<double> Coupled(Operation operation, int order, int band, double diagonal)
    {
        var random = new Random(order);
        int count = operation switch { Operation.Sylvester or Operation.Stein => 3, Operation.Multiply => 2, _ => 1 };
        return new(operation, [.. Enumerable.Range(0, count).Select(_ => Random(random, order, band, diagonal))]);
    }

    /// <summary>
    /// The covariance of a chain of masses with a free end, under white noise. A block is (position, velocity).
    /// </summary>
    public static Problem<double> Springs(double tie, double damping)
    {
        double[,] here = { { 0, 1 }, { -2 - tie, -damping } }, beside = { { 0, 0 }, { 1, 0 } }, noise = Diagonal(0, 1);
        QtMatrix<double> a = QtMatrix.BlockToeplitz([here, beside], [here, beside]).WithCorrection(beside);
        return new(Operation.Sylvester, a, a.Transpose(), QtMatrix.BlockToeplitz([noise], [noise]));
    }

    /// <summary>Two queues in a row, with these service rates, whose arrivals switch between the rates 1.5 and 0.3.</summary>
    public static Problem<double> Tandem(double first, double second)
    {
        double[,] none = Diagonal(0, 0), arrivals = Diagonal(1.5, 0.3), served = Diagonal(second, second);
        double[,] stay = { { -1.7 - first - second, 0.2 }, { 0.1, -0.4 - first - second } };
        return new(
            Operation.Quadratic,
            QtMatrix.BlockToeplitz([none], [none, Diagonal(first, first)]),
            QtMatrix.BlockToeplitz([stay, served], [stay]).WithCorrection(served),
            QtMatrix.BlockToeplitz([arrivals], [arrivals]));
    }

    private static double[,] Diagonal(double first, double second) => new[,] { { first, 0 }, { 0, second } };
}
