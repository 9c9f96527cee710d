using QTFast.Factors;

namespace QTFast.Perf.Workloads;

/// <summary>A whole problem, as a user would pose it. Its inputs are made afresh, and the same each time.</summary>
internal sealed record Workload(string Name, Func<IProblem> Make)
{
    /// <summary>Motyer and Taylor's networks: two arrival rates, two service rates, and two routing probabilities.</summary>
    private static readonly double[][] s_networks =
    [
        [1, 0, 1.5, 2, 1, 0], [1, 0, 2, 1.5, 1, 0], [0, 1, 1.5, 2, 0, 1], [0, 1, 2, 1.5, 0, 1], [1, 1, 2, 2, 0.1, 0.8],
        [1, 1, 2, 2, 0.8, 0.1], [1, 1, 2, 2, 0.4, 0.4], [1, 1, 10, 10, 0.5, 0.5], [1, 5, 10, 15, 0.4, 0.9],
        [5, 1, 15, 10, 0.9, 0.4],
    ];

    public static IReadOnlyList<Workload> All { get; } =
    [
        new("heat-coarse", () => Heat(0.05)),
        new("heat-medium", () => Heat(0.01)),
        new("heat-fine", () => Heat(0.002)),
        new("drift", () => Drift(1e-3)),
        new("sylvester-wide", () => Smooth<double>(Operation.Sylvester, band: 1000, rows: 200, rank: 4)),
        new("sylvester-tall", () => Smooth<double>(Operation.Sylvester, band: 8, rows: 20000, rank: 4)),
        new("sylvester-complex", () => Smooth<Complex>(Operation.Sylvester, band: 100, rows: 100, rank: 3)),
        new("stein", () => Stein(band: 20, radius: 0.97)),
        .. s_networks.Select((rates, k) => new Workload($"jackson-{k + 1}", () => Jackson(rates))),
        new("multiply-small", () => Smooth<double>(Operation.Multiply, band: 16, rows: 32, rank: 4)),
        new("multiply-wide", () => Smooth<double>(Operation.Multiply, band: 20000, rows: 20000, rank: 16)),
        new("inverse-small", () => Smooth<double>(Operation.Inverse, band: 16, rows: 32, rank: 4)),
        new("inverse-wide", () => Smooth<double>(Operation.Inverse, band: 1000, rows: 1000, rank: 8)),
        new("exp", () => Smooth<double>(Operation.Exp, band: 500, rows: 500, rank: 4)),
        new("sqrt", () => Smooth<double>(Operation.Sqrt, band: 100, rows: 1024, rank: 3)),
    ];

    /// <summary>Problems whose solutions decay so slowly, or have such a rank, that a user waits for them.</summary>
    public static IReadOnlyList<Workload> Long { get; } =
    [
        new("jackson-4000", () => Jackson([1, 2, 4, 8, 0.6, 0.3])),
        new("jackson-60000", () => Jackson([1, 4, 6, 13, 0.8, 0.4])),
        new("long-gap", () => OfIdentity(QtMatrix.Toeplitz([2 + 1e-8, -1], [2 + 1e-8, -1]))),
        new("long-skew", () => OfIdentity(QtMatrix.Toeplitz([1, -50], [1, 50]))),
    ];

    /// <summary>The three that have most to share between threads.</summary>
    public static string[] Largest => ["heat-fine", "sylvester-tall", "multiply-wide"];

    /// <summary>The kind of problem that a workload of this name poses.</summary>
    public static string FamilyOf(string name) => name.Split('-')[0] switch
    {
        "heat" or "drift" or "sylvester" => "Sylvester",
        "stein" => "Stein",
        "jackson" => "quadratic",
        "multiply" => "product",
        "inverse" => "inverse",
        _ => "function",
    };

    public static Workload Named(string name) => All.Single(workload => workload.Name == name);

    /// <summary>An operation on diagonally dominant matrices with smooth symbols and random corrections.</summary>
    public static Problem<T> Smooth<T>(Operation operation, int band, int rows, int rank) where T : unmanaged, INumberBase<T>
    {
        var random = new Random(band + rows);
        int count = operation switch { Operation.Sylvester => 3, Operation.Multiply => 2, _ => 1 };
        return new(operation, [.. Enumerable.Range(0, count).Select(_ => Decaying<T>(random, band, 1.1, rows, rank))]);
    }

    /// <summary>
    /// A symbol with <paramref name="band"/> terms a side that fall to 1e-13, whose moduli off the diagonal sum to 1, and a
    /// correction of norm 0.05. Complex terms turn by 0.3 at each step down, and by 0.6 at each step across.
    /// </summary>
    public static QtMatrix<T> Decaying<T>(Random random, int band, double diagonal, int rows, int rank, double scale = 1)
        where T : unmanaged, INumberBase<T>
    {
        double[] below = Moduli(), above = Moduli();
        double weight = below.Skip(1).Sum() + above.Skip(1).Sum();
        (Mat<double> u, Mat<double> v) = Graded(random, rows, rank, 0.05 * scale);
        return new(
            Side(below, 0.3), Side(above, 0.6), u.Convert<double, T>(Workspace.Heap), v.Convert<double, T>(Workspace.Heap));

        double[] Moduli()
        {
            double power = 0.5 + random.NextDouble();
            return Sample(band, k => Math.Exp(-30.0 * k / band) / Math.Pow(1 + k, power));
        }

        T[] Side(double[] moduli, double turn) =>
            [.. moduli.Select((modulus, k) => Term(k == 0 ? diagonal : -modulus / weight, turn * k))];

        T Term(double size, double angle) =>
            Scalar.From<T>(Complex.FromPolarCoordinates(scale * size, Scalar.IsComplex<T>() ? angle : 0));
    }

    /// <summary>The first implicit Euler step of the heat equation on a quarter plane, scaled so that ‖A‖ is near 1.</summary>
    public static Problem<double> Heat(double dx, double dt = 0.01)
    {
        int n = (int)Math.Ceiling(6.1 / dx - 1e-9);
        double scale = -dx * dx * dx / (4 * dt);
        double[] stencil = [0.5 + dx * dx / (8 * dt), -0.25], ridge = Sample(n, k => 0.1 * scale * Bell(k * dx));

        var exact = new QtContext { Tolerance = 1e-15, Backend = Backends.Backend.Managed };
        QtMatrix<double> hankel = QtMatrix.Hankel(Sample(n, k => scale * Bell((k + 2) * dx)), exact);
        LowRank<double> corner = Orthogonal<double>.Diagonalise(new(exact), hankel.Value.Correction, Workspace.Heap);
        double[] values = Sample(corner.Rank, k => corner.V.Measure(k).Euclidean);
        corner = corner.Leading(values.Count(value => value > 1e-14 * values[0]));

        QtMatrix<double> a = QtMatrix.Toeplitz(stencil, stencil);
        return new(Operation.Sylvester, a, a, new(ridge, ridge, corner.V, corner.U));
    }

    public static Problem<double> OfIdentity(QtMatrix<double> a) => new(Operation.Sylvester, a, a, QtMatrix.Identity<double>());

    /// <summary>Convection and diffusion, with a Neumann edge on one side. A and B differ, and neither is normal.</summary>
    public static Problem<double> Drift(double shift, double strength = 0.02)
    {
        double centre = 0.5 + shift, scale = shift / 8, upwind = -0.25 - strength;
        (Mat<double> u, Mat<double> v) = Graded(new(1), 40, 3, scale);
        return new(
            Operation.Sylvester,
            QtMatrix.Toeplitz([centre, upwind], [centre, -0.25 + strength]).WithCorrection(new[,] { { upwind } }),
            QtMatrix.Toeplitz([centre, -0.25 + strength / 2], [centre, -0.25 - strength / 2]),
            new(Sample(60, k => scale * Bell(6.0 * k / 59)), Sample(60, k => scale * Math.Pow(Bell(6.0 * k / 59), 2)), u, v));
    }

    public static Problem<double> Stein(int band, double radius)
    {
        var random = new Random(band + 50);
        double[] scales = [-radius, radius, 1];
        return new(Operation.Stein, Array.ConvertAll(scales, scale => Decaying<double>(random, band, 0, 50, 3, scale)));
    }

    /// <summary>The blocks of the generator, with the first queue as the level, over the total rate.</summary>
    public static Problem<double> Jackson(double[] rates)
    {
        double total = rates[..4].Sum(), p = rates[4], q = rates[5];
        (double in1, double in2, double out1, double out2) =
            (rates[0] / total, rates[1] / total, rates[2] / total, rates[3] / total);
        return new(
            Operation.Quadratic,
            QtMatrix.Toeplitz([(1 - p) * out1], [(1 - p) * out1, p * out1]),
            QtMatrix.Toeplitz([-1, (1 - q) * out2], [-1, in2]).WithCorrection(new[,] { { out2 } }),
            QtMatrix.Toeplitz([in1, q * out2], [in1]));
    }

    /// <summary>Random factors whose product has the singular values norm, norm/2, norm/4, …</summary>
    public static (Mat<double> U, Mat<double> V) Graded(Random random, int rows, int rank, double norm)
    {
        (Mat<double> u, Mat<double> v) = (Data.Orthonormal(random, rows, rank), Data.Orthonormal(random, rows, rank));
        for (int k = 0; k < rank; k++)
        {
            foreach (ref double entry in u.Column(k))
                entry *= Math.ScaleB(norm, -k);
        }
        return (u, v);
    }

    private static double Bell(double x) => Math.Exp(-x * x);

    private static double[] Sample(int count, Func<int, double> term) => [.. Enumerable.Range(0, count).Select(term)];
}
