using Matrix = QTFast.FiniteQtMatrix<double>;

namespace QTFast.Perf.Cases;

/// <summary>Everyday problems in finite matrices, through the public API with default options.</summary>
internal static class FiniteCases
{
    public static Group All { get; } = new(
        "finite",
        "Systems, equations and functions of finite matrices. The error is a relative residual; for `exp` it is the error over "
            + "‖A‖, and for a section the error over its order.",
        [
            Each("solve-fractional-noise", c => Solve(c, Symmetric(5000, FractionalNoise))),
            Each("solve-matern", c => Solve(c, Symmetric(20_000, k => Matern(k / 2000.0)))),
            Each("solve-grunwald", c => Solve(c, Grunwald(10_000, 1.5).PlusIdentity(1))),
            Each("solve-random", c => Solve(c, Noise(4096))),
            Each("solve-seasonal", c => Solve(c, Symmetric(50_000, k => k == 0 ? 1.36 : k == 365 ? -0.6 : 0))),
            Each("solve-million", c => Solve(c, Symmetric(1 << 20, FractionalNoise))),
            Each("solve-pulse", c => Solve(c, Lower(1_000_000, Values(300, k => (k + 1) * Math.Exp(-(k + 1) / 20.0))))),
            Each("solve-growing", c => Solve(c, Lower(65, [1, -1.5]))),
            Each("poisson-1000", c => Plate(c, Band(1000, -1, 2, -1))),
            Each("poisson-100000", c => Plate(c, Band(100_000, -1, 2, -1))),
            Each("fractional-plate-1000", c => Plate(c, Grunwald(1000, 1.7))),
            Each("fractional-plate-16000", c => Plate(c, Grunwald(16_000, 1.7))),
            Each("state-seasonal", c => Seasonal(c, 169, period: 24)),
            Each("state-delay", c => Covariance(c, Band(1025, 0, 0, 1), FiniteQtMatrix.Identity<double>(1025))),
            Each("damped-chain", c => Equation(
                c, Band(
                    65, 1, -0.01, -1), Band(65, -1, -0.01, 1), FiniteQtMatrix.FromCorners<double>(65, 65, new[,] { { 1.0 } }))),
            Each("root-running-sum", c => Root(c, Lower(500, Values(500, _ => 1)))),
            Each("root-ring", c => Root(c, Symmetric(200, k => k == 0 ? 2 : k is 1 or 199 ? -1 : 0))),
            Each("exp-late-heat", c => Heat(c, 1025, time: 1e6)),
            Each("exp-erlang", c => Erlang(c, 1025, time: 1200)),
            Each("section-lead-8", c => Lead(c, 8)),
            Each("section-lead-20000", c => Lead(c, 20_000)),
        ]);

    private static Case Each(string name, Func<QtContext, Trial> prepare) =>
        new(name, Contenders.Each(Contenders.Library, prepare));

    private static Trial Of(Func<FiniteSolution<double>> solve, Func<Matrix, double> error)
    {
        Matrix? x = null;
        return new(() => x = solve().X, () => error(x!));
    }

    private static Trial Solve(QtContext context, Matrix a)
    {
        a = a.WithContext(context);
        Matrix b = FiniteQtMatrix.FromFactors(a.Rows, 1, Columns((int)a.Rows, t => Math.Sin(1e4 * t * t)), new[,] { { 1.0 } });
        return Of(() => Linear.Solve(a, b), x =>
            Plain.Size(a.Times(x.Times([1])).Plus(b.Times([1]), -1)) / (a.InfinityNorm() * x.InfinityNorm() + b.InfinityNorm()));
    }

    private static Trial Equation(QtContext context, Matrix a, Matrix b, Matrix c)
    {
        Complex[] p = Plain.Probe((int)b.Rows);
        return Of(() => Sylvester.Solve(a, b, c, new() { Context = context }), x =>
            Plain.Size(a.Times(x.Times(p)).Plus(x.Times(b.Times(p))).Plus(c.Times(p)))
            / ((a.InfinityNorm() + b.InfinityNorm()) * Plain.Size(x.Times(p)) + Plain.Size(c.Times(p))));
    }

    /// <summary>A plate with the operator A along one edge and the Laplacian along the other, under a smooth load.</summary>
    private static Trial Plate(QtContext context, Matrix a)
    {
        int n = (int)a.Rows;
        Matrix load = FiniteQtMatrix.FromFactors(n, n, Columns(n, t => Math.Sin(3 * t), _ => 1), Columns(n, Math.Exp, t => t));
        return Equation(context, a, Band(n, -1, 2, -1), load);
    }

    /// <summary>X = A X Aᵀ + Q.</summary>
    private static Trial Covariance(QtContext context, Matrix a, Matrix q)
    {
        (Matrix m, Matrix n, Matrix c) = (-a, a.Transpose(), -q);
        Complex[] p = Plain.Probe((int)a.Rows);
        return Of(
            () => Stein.Solve(m, n, c, new() { Context = context }),
            x => Plain.Distance(a.Times(x.Times(n.Times(p))).Plus(q.Times(p)), x.Times(p)));
    }

    /// <summary>The state of a seasonal autoregression with a seasonal moving average.</summary>
    private static Trial Seasonal(QtContext context, int n, int period)
    {
        double[,] feedback = new double[period, 1], response = new double[n, 1];
        feedback[period - 1, 0] = 0.5;
        for (int i = 0; i < n; i += period)
            response[i, 0] = Math.Pow(0.5, i / period);
        Matrix a = Band(n, 0, 0, 1).WithTop(feedback, new[,] { { 1.0 } });
        return Covariance(context, a, FiniteQtMatrix.FromFactors(n, n, response, response));
    }

    private static Trial Root(QtContext context, Matrix a)
    {
        a = a.WithContext(context);
        Complex[] p = Plain.Probe((int)a.Rows);
        return Of(() => MatrixFunctions.Sqrt(a), x => Plain.Distance(x.Times(x.Times(p)), a.Times(p)));
    }

    /// <summary>The slowest mode decays by a known factor. The error is divided by the condition number, which is ‖A‖.</summary>
    private static Trial Heat(QtContext context, int n, double time)
    {
        Matrix a = Band(n, time, -2 * time, time).WithContext(context);
        Complex[] mode = Plain.Of<double>(Values(n, i => double.SinPi((i + 1.0) / (n + 1))));
        double decay = Math.Exp(-4 * time * Math.Pow(double.SinPi(0.5 / (n + 1)), 2));
        return Of(
            () => MatrixFunctions.Exp(a), x => Plain.Distance(x.Times(mode), new Complex[n].Plus(mode, decay)) / (4 * time));
    }

    /// <summary>The last column holds Poisson's probabilities, of which each is time / k times the one before.</summary>
    private static Trial Erlang(QtContext context, int n, double time)
    {
        Matrix a = Band(n, 0, -time, time).WithContext(context);
        double logarithm = -time;
        double[] poisson = Values(n, k => Math.Exp(logarithm += k == 0 ? 0 : Math.Log(time / k)));
        Complex[] exact = [.. Enumerable.Reverse(Plain.Of<double>(poisson))];
        return Of(() => MatrixFunctions.Exp(a), x => Plain.Distance(x.Times([.. new Complex[n - 1], 1]), exact) / (2 * time));
    }

    /// <summary>
    /// The Green's function of a chain at a broadening of 1e-10, whose tail is far too long to store. Its first column holds the
    /// powers of g, the root of g + 1/g = λ inside the unit circle.
    /// </summary>
    private static Trial Lead(QtContext context, int order)
    {
        Complex lambda = new(0.5, 1e-10), g = (lambda - Complex.Sqrt(lambda - 2) * Complex.Sqrt(lambda + 2)) / 2;
        QtMatrix<Complex> a = QtMatrix.Toeplitz<Complex>([lambda, -1], [lambda, -1], context: context);
        Complex[] exact = [.. Enumerable.Range(1, order).Select(k => Complex.Pow(g, k))];
        FiniteQtMatrix<Complex>? x = null;
        return new(
            () => x = Linear.InverseSection(a, order).X,
            () => Plain.Distance([.. Enumerable.Range(0, order).Select(i => x![i, 0])], exact) / order);
    }

    private static Matrix Band(int n, double below, double centre, double above) =>
        FiniteQtMatrix.Toeplitz(n, n, [centre, below], [centre, above]);

    private static Matrix Lower(int n, double[] column) => FiniteQtMatrix.Toeplitz<double>(n, n, column, [column[0]]);

    private static Matrix Symmetric(int n, Func<int, double> entry)
    {
        double[] column = Values(n, entry);
        return FiniteQtMatrix.Toeplitz<double>(n, n, column, column);
    }

    private static Matrix Noise(int n)
    {
        double[] entries = new Random(n).Vector<double>(2 * n);
        return FiniteQtMatrix.Toeplitz<double>(n, n, entries.AsSpan(0, n), [entries[0], .. entries[(n + 1)..]]);
    }

    /// <summary>Grünwald's shifted differences for a derivative of fractional order.</summary>
    private static Matrix Grunwald(int n, double order)
    {
        double weight = -Math.Pow(n, order - 1);
        double[] weights = Values(n + 1, k => weight *= k == 0 ? 1 : 1 - (order + 1) / k);
        return FiniteQtMatrix.Toeplitz<double>(n, n, weights.AsSpan(1), [weights[1], weights[0]]);
    }

    /// <summary>
    /// The autocovariance at a Hurst exponent of 0.8. At long lags the formula cancels, and its series takes over.
    /// </summary>
    private static double FractionalNoise(int lag)
    {
        const double H = 1.6;
        return lag < 1000
            ? (Math.Pow(lag + 1, H) - 2 * Math.Pow(lag, H) + Math.Pow(Math.Abs(lag - 1), H)) / 2
            : H * (H - 1) / 2 * Math.Pow(lag, H - 2) * (1 + (H - 2) * (H - 3) / (12.0 * lag * lag));
    }

    /// <summary>The covariance of smoothness 3/2, with a nugget.</summary>
    private static double Matern(double distance) =>
        (1 + Math.Sqrt(3) * distance) * Math.Exp(-Math.Sqrt(3) * distance) + (distance == 0 ? 0.01 : 0);

    private static double[] Values(int count, Func<int, double> value) => [.. Enumerable.Range(0, count).Select(value)];

    /// <summary>Functions on (0, 1), sampled at n inner points.</summary>
    private static double[,] Columns(int n, params Func<double, double>[] functions)
    {
        var columns = new double[n, functions.Length];
        for (int k = 0; k < columns.Length; k++)
            columns[k % n, k / n] = functions[k / n]((k % n + 1.0) / (n + 1));
        return columns;
    }
}
