using System.Text;

namespace QTFast.CApi;

/// <summary>The output parameters that take a solver's matrix and report, whether it converges or not.</summary>
internal readonly unsafe struct OutSolution
{
    private readonly OutHandle _x;
    private readonly Report* _report;

    public OutSolution(nint* x, Report* report, bool keepBest = false)
    {
        Arguments.SetIfWanted(report, new() { Residual = double.PositiveInfinity });
        _x = new(x);
        _report = report;
        KeepBest = keepBest;
    }

    /// <summary>Whether a solve that does not converge still gives its best iterate.</summary>
    public bool KeepBest { get; init; }

    /// <summary>Runs whichever of the two suits the operands.</summary>
    public Status Set(bool isReal, Func<Solution<double>> real, Func<Solution<Complex>> complex) =>
        isReal ? Set(real) : Set(complex);

    public Status Set<T>(Func<Solution<T>> solve) where T : unmanaged, INumberBase<T>
    {
        try
        {
            return _x.Set(WriteReport(solve()));
        }
        catch (NotConvergedException<T> failure)
        {
            QtMatrix<T> best = WriteReport(failure.Best);
            if (KeepBest)
                _x.Set(best);
            throw;
        }
    }

    private QtMatrix<T> WriteReport<T>(Solution<T> solution) where T : unmanaged, INumberBase<T>
    {
        Report report = new() { Residual = solution.Residual, Iterations = solution.Iterations };
        Encoding.UTF8.TryGetBytes(solution.Method, new(report.Method, Report.MethodBytes - 1), out _);
        Arguments.SetIfWanted(_report, report);
        return solution.X;
    }
}
