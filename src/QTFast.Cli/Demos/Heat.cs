namespace QTFast.Cli.Demos;

/// <summary>
/// Implicit Euler for uₜ = Δu + f on the quarter plane. Entry (i, j) of a matrix is the node ((i + 1) Δx, (j + 1) Δx). With the
/// second difference D = T(z⁻¹ − 2 + z) and r = Δt / Δx², a step solves M X + X M = X_old + Δt F, where M = I / 2 − r D.
/// </summary>
internal sealed record Heat(double Dx, double Dt, QtContext Context)
{
    /// <summary>The steps of the paper's pictures.</summary>
    public const double PaperDx = 0.05, PaperDt = 0.01;

    /// <summary>For s past this, exp(−s) is below the unit roundoff.</summary>
    public const double DecayLength = 37;

    /// <summary>r = Δt / Δx².</summary>
    public double Ratio => Dt / Dx / Dx;

    /// <summary>The interval that is the spectrum of M.</summary>
    public (double Low, double High) Spectrum => (0.5, 0.5 + 4 * Ratio);

    public QtMatrix<double> M => Symmetric([0.5 + 2 * Ratio, -Ratio]);

    /// <summary>The paper's source, f = exp(−(x − y)²) / 10 + exp(−(x + y)²): a Toeplitz plus a Hankel matrix.</summary>
    public QtMatrix<double> Source() =>
        Symmetric(Sample(s => Gaussian(s) / 10, 0, Math.Sqrt(DecayLength)))
        + QtMatrix.Hankel(Sample(Gaussian, 2, Math.Sqrt(DecayLength)), Context);

    public static double Gaussian(double s) => Math.Exp(-s * s);

    /// <summary>The matrix of a function of |x − y|.</summary>
    public QtMatrix<double> Symmetric(double[] diagonals) => QtMatrix.Toeplitz(diagonals, diagonals, Context);

    /// <summary>f(k Δx) from k = <paramref name="first"/>, over the given length.</summary>
    public double[] Sample(Func<double, double> f, int first, double length)
    {
        double count = Math.Floor(length / Dx) + 1;
        Context.Limits.RequireFactor<double>(count, 1);
        return [.. Enumerable.Range(first, (int)count).Select(k => f(k * Dx))];
    }

    /// <summary>
    /// Each time level in turn from u = 0, all by one prepared solver. <paramref name="load"/> gives Δt F at a time.
    /// </summary>
    public IEnumerable<Solution<double>> March(int steps, Func<double, QtMatrix<double>> load, Job job)
    {
        QtMatrix<double> m = M, x = QtMatrix.Zero<double>(Context);
        PreparedSolver<double> solver = Sylvester.Prepare(m, m, job.Options, job.Cancellation);
        for (int k = 0; k < steps; k++)
        {
            job.Begin("step", k + 1, steps);
            Solution<double> level = solver.Solve(-(x + load((k + 1) * Dt)), job.Cancellation);
            x = level.X;
            yield return level;
        }
    }

    /// <summary>The function whose values at the nodes are a matrix: bilinear between them, and 0 on the two edges.</summary>
    public double Interpolate(QtMatrix<double> u, double x, double y)
    {
        (long i, long j) = ((long)(x / Dx), (long)(y / Dx));
        (double s, double t) = (x / Dx - i, y / Dx - j);
        return double.Lerp(double.Lerp(Node(i, j), Node(i, j + 1), t), double.Lerp(Node(i + 1, j), Node(i + 1, j + 1), t), s);

        double Node(long p, long q) => p == 0 || q == 0 ? 0 : u[p - 1, q - 1];
    }
}
