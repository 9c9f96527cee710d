using static QTFast.Perf.Workloads.FiniteMatrices;
using Matrix = QTFast.FiniteQtMatrix<double>;

namespace QTFast.Perf.Workloads;

/// <summary>An operation on finite matrices, with a measure of an answer's error that allows for their condition.</summary>
internal sealed record FiniteProblem(Operation Operation, Matrix[] Inputs, Func<Matrix, double> Error)
{
    public Trial Prepare(QtContext context)
    {
        Matrix[] m = Array.ConvertAll(Inputs, input => input.WithContext(context));
        Matrix? x = null;
        return new(() => x = Operation.Apply(m), () => Error(x!));
    }

    public static FiniteProblem Solve(Matrix a)
    {
        Matrix b = FiniteQtMatrix.FromFactors(a.Rows, 1, Columns((int)a.Rows, t => Math.Sin(1e4 * t * t)), new[,] { { 1.0 } });
        return new(Operation.Solve, [a, b], x =>
            Plain.Size(a.Times(x.Times([1])).Plus(b.Times([1]), -1)) / (a.InfinityNorm() * x.InfinityNorm() + b.InfinityNorm()));
    }

    public static FiniteProblem Equation(Matrix a, Matrix b, Matrix c)
    {
        Complex[] p = Plain.Probe((int)b.Rows);
        return new(Operation.Sylvester, [a, b, c], x =>
            Plain.Size(a.Times(x.Times(p)).Plus(x.Times(b.Times(p))).Plus(c.Times(p)))
            / ((a.InfinityNorm() + b.InfinityNorm()) * Plain.Size(x.Times(p)) + Plain.Size(c.Times(p))));
    }

    /// <summary>A plate with the operator A along one edge and the Laplacian along the other, under a smooth load.</summary>
    public static FiniteProblem Plate(Matrix a)
    {
        int n = (int)a.Rows;
        Matrix load = FiniteQtMatrix.FromFactors(n, n, Columns(n, t => Math.Sin(3 * t), _ => 1), Columns(n, Math.Exp, t => t));
        return Equation(a, Band(n, -1, 2, -1), load);
    }

    /// <summary>The Gramian of a lightly damped chain that is driven at one end.</summary>
    public static FiniteProblem DampedChain(int n, double damping) => Equation(
        Band(n, 1, -damping, -1), Band(n, -1, -damping, 1), FiniteQtMatrix.FromCorners<double>(n, n, new[,] { { 1.0 } }));

    /// <summary>X = A X Aᵀ + Q.</summary>
    public static FiniteProblem Covariance(Matrix a, Matrix q)
    {
        (Matrix m, Matrix n, Matrix c) = (-a, a.Transpose(), -q);
        Complex[] p = Plain.Probe((int)a.Rows);
        return new(Operation.Stein, [m, n, c], x => Plain.Distance(a.Times(x.Times(n.Times(p))).Plus(q.Times(p)), x.Times(p)));
    }

    /// <summary>The state of a seasonal autoregression with a seasonal moving average.</summary>
    public static FiniteProblem Seasonal(int n, int period)
    {
        double[,] feedback = new double[period, 1], response = new double[n, 1];
        feedback[period - 1, 0] = 0.5;
        for (int i = 0; i < n; i += period)
            response[i, 0] = Math.Pow(0.5, i / period);
        Matrix a = Band(n, 0, 0, 1).WithTop(feedback, new[,] { { 1.0 } });
        return Covariance(a, FiniteQtMatrix.FromFactors(n, n, response, response));
    }

    public static FiniteProblem Root(Matrix a)
    {
        Complex[] p = Plain.Probe((int)a.Rows);
        return new(Operation.Sqrt, [a], x => Plain.Distance(x.Times(x.Times(p)), a.Times(p)));
    }

    /// <summary>The slowest mode decays by a known factor. The error is divided by the condition number, which is ‖A‖.</summary>
    public static FiniteProblem Heat(int n, double time)
    {
        Matrix a = Band(n, time, -2 * time, time);
        Complex[] mode = Plain.Of<double>(Values(n, i => double.SinPi((i + 1.0) / (n + 1))));
        double decay = Math.Exp(-4 * time * Math.Pow(double.SinPi(0.5 / (n + 1)), 2));
        return new(Operation.Exp, [a], x => Plain.Distance(x.Times(mode), new Complex[n].Plus(mode, decay)) / (4 * time));
    }

    /// <summary>The last column holds Poisson's probabilities, of which each is time / k times the one before.</summary>
    public static FiniteProblem Erlang(int n, double time)
    {
        Matrix a = Band(n, 0, -time, time);
        double logarithm = -time;
        double[] poisson = Values(n, k => Math.Exp(logarithm += k == 0 ? 0 : Math.Log(time / k)));
        Complex[] exact = [.. Enumerable.Reverse(Plain.Of<double>(poisson))];
        return new(Operation.Exp, [a], x => Plain.Distance(x.Times([.. new Complex[n - 1], 1]), exact) / (2 * time));
    }
}
