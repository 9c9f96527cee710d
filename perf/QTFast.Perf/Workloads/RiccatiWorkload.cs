using QTFast.Kernels.Dense;

namespace QTFast.Perf.Workloads;

/// <summary>A Riccati equation with R = I, whose A, B and Q have square blocks. They are made afresh each time.</summary>
internal sealed record RiccatiWorkload(string Name, bool IsDiscrete, Func<QtMatrix<double>[]> Make)
{
    public static IReadOnlyList<RiccatiWorkload> All { get; } =
    [
        OfRod("rod", step: 0.2),
        new("boundary", false, () => [Rod(step: 0.1, growth: -1) + Corner(120), Corner(10), Identity]),
        OfSprings("springs", tie: 0.1),
        new("platoon", false, () => Platoon(positionWeight: 0.04)),
        OfSteppedRod("stepped-rod", step: 0.2, time: 0.01),
        new("stepped-springs", true, () => [Stepped(Springs(tie: 0.1), 0.2), 0.2 * Forces, Identity.Regroup(2)]),
    ];

    private static QtMatrix<double> Identity => QtMatrix.Identity<double>();

    /// <summary>A force on each mass. A block is (position, velocity).</summary>
    private static QtMatrix<double> Forces => Blocks(new double[,] { { 0, 0 }, { 0, 1 } }, new double[2, 2]);

    public static RiccatiWorkload OfRod(string name, double step) =>
        new(name, false, () => [Rod(step, growth: 1), Identity, Identity]);

    public static RiccatiWorkload OfSteppedRod(string name, double step, double time) =>
        new(name, true, () => [Stepped(Rod(step, growth: 1), time), time * Identity, Identity]);

    public static RiccatiWorkload OfSprings(string name, double tie) =>
        new(name, false, () => [Springs(tie), Forces, Identity.Regroup(2)]);

    public Trial Prepare(QtContext context)
    {
        QtMatrix<double>[] m = Array.ConvertAll(Make(), input => input.WithContext(context));
        RiccatiSolution<double>? last = null;
        return new(() => last = Solve(m), () => Error(m, last!.X, last.Gain), () => new(last!.X.Rank, 0));
    }

    /// <summary>The same problem for the Schur method. The answer that it is held against has more digits than usual.</summary>
    public Truncated OnSections()
    {
        QtMatrix<double>[] m = Make();
        QtMatrix<double> answer = Solve(m).X, finer = Solve(m, new() { Context = new() { Tolerance = 1e-14 } }).X;
        return new(m, finer, BySchurVectors) { Corner = (answer.U.Rows, answer.V.Rows) };
    }

    private RiccatiSolution<double> Solve(QtMatrix<double>[] m, SolverOptions? options = null) =>
        Operations.SolveRiccati(IsDiscrete, m, options);

    /// <summary>The larger of the relative residuals of X and of the gain K. Every B here is symmetric.</summary>
    public double Error(QtMatrix<double>[] m, QtMatrix<double> answer, QtMatrix<double> gain)
    {
        QtMatrix<double>[] all = [.. m, m[0].Transpose(), answer, gain];
        var probes = new Probes(all.Max(Section<double>.Reach));
        Func<Complex[], Complex[]>[] times = Array.ConvertAll(all, Times);
        var (a, b, q, transposed, x, k) = (times[0], times[1], times[2], times[3], times[4], times[5]);
        double normA = probes.Gain(a), normQ = probes.Gain(q), normX = probes.Gain(x), dynamics = normA + probes.Gain(Loop);
        double ofX = IsDiscrete
            ? probes.Gain(p => transposed(x(Loop(p))).Plus(x(p), -1).Plus(q(p))) / ((1 + normA * dynamics) * normX + normQ)
            : probes.Gain(p => transposed(x(p)).Plus(x(Loop(p))).Plus(q(p))) / (dynamics * normX + normQ);
        double ofGain = probes.Gain(p => k(p).Plus(b(x(IsDiscrete ? Loop(p) : p)), -1));
        return Math.Max(ofX, ofGain / (probes.Gain(k) + probes.Gain(b) * normX * (IsDiscrete ? dynamics : 1)));

        Func<Complex[], Complex[]> Times(QtMatrix<double> matrix) => new Section<double>(matrix, probes.Size).Times;

        Complex[] Loop(Complex[] p) => a(p).Plus(b(k(p)), -1);
    }

    /// <summary>
    /// Laub's method: X from the stable Schur vectors of the Hamiltonian matrix. A discrete pencil gets a Cayley transform first,
    /// which costs far less than the QZ algorithm.
    /// </summary>
    private Mat<double> BySchurVectors(Engine engine, Mat<double>[] m, Workspace into)
    {
        int n = m[0].Rows, padded = Matrices<double>.PaddedRows(2 * n);
        Mat<double> g = engine.Product(m[1], Op.None, m[1], Op.Transpose, into), transposed = m[0].Transposed(into);
        Mat<double> hamiltonian = IsDiscrete ? engine.Solve(Pencil(1, 1), Pencil(-1, 1), into)!.Value : Pencil(-1, 0);
        Mat<double> s = into.Copy<double>(hamiltonian, padded), z = into.Zeros<double>(padded, 2 * n);
        engine.Dense<double>().Schur(s.Top(2 * n), z.Top(2 * n), into.Vector<Complex>(2 * n));
        for (int k = 0, kept = 0, size; k < 2 * n; k += size)
        {
            size = k + 1 < 2 * n && s[k + 1, k] != 0 ? 2 : 1;
            if (s[k, k] + s[k + size - 1, k + size - 1] >= 0)
                continue;
            SchurReordering<double>.MoveUp(s, z, k, size, kept);
            kept += size;
        }
        return engine.Solve(z.Slice(0, 0, n, n).Transposed(into), z.Slice(n, 0, n, n).Transposed(into), into)!.Value;

        // [A + sign step, sign G; −Q, step + sign Aᵀ]
        Mat<double> Pencil(double sign, double step)
        {
            Mat<double> h = into.Zeros<double>(2 * n, 2 * n);
            Matrices<double>.FillDiagonal(h.Slice(0, 0, n, n), sign * step);
            Matrices<double>.FillDiagonal(h.Slice(n, n, n, n), step);
            h.Slice(0, 0, n, n).AddScaled(1, m[0]);
            h.Slice(0, n, n, n).AddScaled(sign, g);
            h.Slice(n, 0, n, n).AddScaled(-1, m[2]);
            h.Slice(n, n, n, n).AddScaled(sign, transposed);
            return h;
        }
    }

    /// <summary>u′ = uₓₓ + growth · u on the half line.</summary>
    private static QtMatrix<double> Rod(double step, double growth) =>
        (QtMatrix.Toeplitz([-2, 1], [-2, 1]) / (step * step)).PlusIdentity(growth);

    private static QtMatrix<double> Springs(double tie) =>
        Blocks(new[,] { { 0, 1 }, { -2 - tie, 0 } }, new double[,] { { 0, 0 }, { 1, 0 } });

    private static QtMatrix<double>[] Platoon(double positionWeight) =>
    [
        Blocks(new double[,] { { 0, 1 }, { 0, 0 } }, new double[2, 2]),
        Forces,
        Blocks(new[,] { { 2 + positionWeight, 0 }, { 0, 1 } }, new double[,] { { -1, 0 }, { 0, 0 } }),
    ];

    /// <summary>One step of Euler's method.</summary>
    private static QtMatrix<double> Stepped(QtMatrix<double> a, double step) => (step * a).PlusIdentity(1);

    private static QtMatrix<double> Corner(double entry) => QtMatrix.FromCorner(new[,] { { entry } });

    private static QtMatrix<double> Blocks(double[,] here, double[,] beside) =>
        QtMatrix.BlockToeplitz([here, beside], [here, beside]);
}
