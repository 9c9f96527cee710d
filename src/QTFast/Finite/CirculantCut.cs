using QTFast.Equations.Geometry;
using QTFast.Finite.Systems;
using QTFast.Functions;
using QTFast.Kernels.Sketching;

namespace QTFast.Finite;

/// <summary>
/// The square root or logarithm of a finite matrix whose symbol touches the branch cut, as the Laplacian's does. With A = C + U
/// Vᵀ for a circulant C, f(C) is a Toeplitz matrix, and f(A) − f(C) = −∫ ρ(t) (A + t)⁻¹ U Vᵀ (C + t)⁻¹ dt has low rank.
/// </summary>
internal static class CirculantCut<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>
    /// The step in log t that gives twelve digits for a positive spectrum. It is halved for one that is nearer the cut.
    /// </summary>
    private const double FirstStep = 0.5;

    private const int MostHalvings = 3;

    /// <summary>How far the rule goes on past each end of the spectrum. There the integrand falls doubly exponentially.</summary>
    private const double Margin = 4.5;

    /// <summary>The share of the tolerance that compressing the sum may take.</summary>
    private const double Share = 1.0 / 16;

    /// <summary>f(2^exponent A), with its residual.</summary>
    public static Attempt<Scaled<FiniteQt<T>>> Solve(
        FunctionCall call, CutFunction<T> f, FiniteQt<T> a, int exponent, Workspace owner)
    {
        (Engine engine, IterationLog log, _) = call;
        log.Method = "circulant";
        if (exponent % 2 != 0)
            (a, exponent) = (a.Scaled(Scalar.From<T>(2), owner), exponent - 1);
        double norm = a.NormEstimate(engine), tolerance = Math.Max(engine.Context.Tolerance, Scalar.Epsilon);
        var side = new FiniteSide<T>(engine, a, norm, owner);
        CirculantSplitting<T> circulant = new(engine, a, owner);
        (double twist, Mat<Complex> eigenvalues) = circulant.Best(FromCut);
        if (!(FromCut(eigenvalues) * FiniteFactorization<T>.Singularity > norm))
            return log.Stop(Cause.Breakdown, "no circulant is clear of the branch cut");
        double condition = Math.Sqrt(side.Order) * side.Growth(engine, Mobius.Scaling(1).Resolvent(0));
        if (!double.IsFinite(condition))
            return f.Refusal("it has an eigenvalue at 0, the end of the branch cut, to within rounding");

        Mat<Complex> values = owner.Copy<Complex>(eigenvalues);
        foreach (ref Complex value in values.Vector)
            value = f.At(value);
        Symbol<T> symbol = circulant.Grid.Interpolate<T>(engine, values, twist, a.Rows - 1, a.Rows - 1, owner);
        LowRank<T> difference = circulant.Difference(engine, twist, owner);
        double low = Math.Log(Math.Min(norm / condition, FromCut(eigenvalues))) - 1, high = Math.Log(norm) + 1;
        double budget = Share * tolerance * (f is SquareRoot<T> ? symbol.Norm : 1);

        FiniteQt<T> x = new(a.Rows, a.Rows, symbol);
        double residual = double.PositiveInfinity;
        for (int halvings = 0; halvings <= MostHalvings && residual > tolerance / 2 && !log.IsExhausted; halvings++)
        {
            // The trapezoidal rule in u, where log t = u + exp(u − high) − exp(low − u). Each rule keeps the nodes of the last.
            using var sum = new RunningSum<T>(engine, budget);
            sum.Add(Scalar.From<T>(0.5), (x.Top, default));
            double step = Math.ScaleB(FirstStep, -halvings);
            for (double u = low - Margin + (halvings == 0 ? 0 : step); u < high + Margin; u += halvings == 0 ? step : 2 * step)
            {
                using var scratch = Workspace.Open();
                sum.Consolidate();
                double up = Math.Exp(u - high), down = Math.Exp(low - u);
                double t = Math.Exp(u + up - down);
                Mat<T> right = sum.Memory.Matrix<T>(side.Order, difference.Rank);
                circulant.Inverse(engine, twist, eigenvalues, -t, scratch).Apply(T.One, difference.V, right, transpose: true);
                LowRank<T> term = new(side.Apply(engine, Mobius.Scaling(1).Resolvent(-t), difference.U, sum.Memory), right);
                sum.Add(Scalar.From<T>(step * f.Density(t) * t * (1 + up + down)), (default, term));
            }
            x = x with { Top = sum.Finish(owner) };
            double before = residual;
            residual = Residual(engine, f, a, norm, x);
            log.Record(residual);
            if (!(residual < before / 2))
                break;
        }

        Scaled<FiniteQt<T>> result = f is SquareRoot<T>
            ? new(x, exponent / 2)
            : new(x.Plus(Scalar.From<T>(exponent * Math.Log(2)), owner), 0);
        return new(result, residual);
    }

    private static double FromCut(Mat<Complex> points)
    {
        double least = double.PositiveInfinity;
        foreach (Complex z in points.Vector)
            least = Math.Min(least, z.Real > 0 ? Scalar.Abs(z) : Math.Abs(z.Imaginary));
        return least;
    }

    /// <summary>‖X² − A‖ / ‖X‖² or ‖exp X − A‖ / (‖A‖ max(1, ‖X‖)), from some rows and a random mixture of all.</summary>
    private static double Residual(Engine engine, CutFunction<T> f, in FiniteQt<T> a, double norm, in FiniteQt<T> x)
    {
        using var scratch = Workspace.Open();
        int n = (int)a.Rows;
        ReadOnlySpan<int> chosen = [0, 1, n / 16, n / 2, n - 1 - n / 4, n - 2, n - 1];
        Mat<T> probes = scratch.Zeros<T>(n, chosen.Length + 1);
        for (int k = 0; k < chosen.Length; k++)
            probes[chosen[k], k] = T.One;
        Weights<T>.Fill(probes.SliceColumns(chosen.Length, 1), seed: 3);

        FiniteQt<T> transposed = x.Transposed(scratch);
        double size = x.NormEstimate(engine), largest = 0;
        Mat<T> rows = f is SquareRoot<T>
            ? transposed.Times(engine, transposed.Times(engine, probes, scratch), scratch)
            : ExponentialTimes(engine, transposed, size, probes, scratch);
        rows.AddScaled(-T.One, a.Transposed(scratch).Times(engine, probes, scratch));
        for (int k = 0; k < probes.Columns; k++)
            largest = Math.Max(largest, rows.Measure(k).Sum / probes.Measure(k).Sum);
        return double.IsNaN(largest)
            ? double.PositiveInfinity
            : largest / (f is SquareRoot<T> ? size * size : norm * Math.Max(1, size));
    }

    /// <summary>exp(X) P, by Taylor's series in steps of norm 2.</summary>
    private static Mat<T> ExponentialTimes(Engine engine, in FiniteQt<T> x, double norm, Mat<T> p, Workspace into)
    {
        const int Terms = 26, MostSteps = 64;
        int steps = (int)Math.Clamp(Math.Ceiling(norm / 2), 1, MostSteps);
        Mat<T> sum = into.Copy<T>(p);
        using var memory = new DoubleBuffer();
        for (int step = 0; step < steps; step++)
        {
            Mat<T> term = sum;
            for (int k = 1; k <= Terms; k++)
            {
                engine.ThrowIfCancelled();
                Workspace next = memory.Next();
                term = x.Times(engine, term, next).Scaled(Scalar.From<T>(1.0 / steps / k), next);
                sum.AddScaled(T.One, term);
            }
        }
        return sum;
    }
}
