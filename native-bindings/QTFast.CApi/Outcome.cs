using System.Text;

namespace QTFast.CApi;

/// <summary><c>qtfast_report</c>.</summary>
internal unsafe struct Report
{
    public const int MethodBytes = 36;

    public double Residual;
    public int Iterations;
    public fixed byte Method[MethodBytes];
}

/// <summary>Where a solver's matrix and report go, whether it converges or not.</summary>
internal readonly unsafe struct Outcome
{
    private readonly Result _x;
    private readonly Report* _report;

    public Outcome(nint* x, Report* report, bool keepBest = false)
    {
        Arguments.Offer(report, new() { Residual = double.PositiveInfinity });
        _x = new(x);
        _report = report;
        KeepBest = keepBest;
    }

    public bool KeepBest { get; init; }

    /// <summary>Runs whichever of the two suits the operands.</summary>
    public Status Of(bool isReal, Func<Solution<double>> real, Func<Solution<Complex>> complex) =>
        isReal ? Of(real) : Of(complex);

    public Status Of<T>(Func<Solution<T>> solve) where T : unmanaged, INumberBase<T>
    {
        try
        {
            return _x.Set(Describe(solve()));
        }
        catch (NotConvergedException<T> failure)
        {
            QtMatrix<T> best = Describe(failure.Best);
            if (KeepBest)
                _x.Set(best);
            throw;
        }
    }

    private QtMatrix<T> Describe<T>(Solution<T> solution) where T : unmanaged, INumberBase<T>
    {
        Report report = new() { Residual = solution.Residual, Iterations = solution.Iterations };
        Encoding.UTF8.TryGetBytes(solution.Method, new(report.Method, Report.MethodBytes - 1), out _);
        Arguments.Offer(_report, report);
        return solution.X;
    }
}
