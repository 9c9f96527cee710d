using QTFast.Files;

namespace QTFast.Cli.Commands;

/// <summary>The library call behind each <see cref="Operation"/>.</summary>
internal static class Operations<T> where T : unmanaged, INumberBase<T>
{
    public static (MatrixView X, Evidence Evidence) OnInfinite(string name, StoredMatrix[] inputs, Job job)
    {
        QtMatrix<T>[] m = Array.ConvertAll(inputs, input => input.As<T>());
        if (name == "multiply")
        {
            QtMatrix<T> product = job.Time(() => m[0].Multiply(m[1], job.Cancellation));
            return (MatrixView.Of(product), new("product", ProductError.Of(m[0], m[1], product, job.Cancellation), []));
        }
        Solution<T> solution = job.Time(() => Solve(name, m, job));
        return (MatrixView.Of(solution.X), Evidence.Of(solution));
    }

    public static (MatrixView X, Evidence Evidence) OnFinite(string name, StoredMatrix[] inputs, Job job)
    {
        FiniteQtMatrix<T>[] m = Array.ConvertAll(inputs, input => input.AsFinite<T>());
        if (name == "multiply")
        {
            FiniteQtMatrix<T> product = job.Time(() => m[0].Multiply(m[1], job.Cancellation));
            return (MatrixView.Of(product), new("product", ProductError.Of(m[0], m[1], product, job.Cancellation), []));
        }
        FiniteSolution<T> solution = job.Time(() => Solve(name, m, job));
        return (MatrixView.Of(solution.X), new(solution.Method, solution.Residual, solution.History));
    }

    private static Solution<T> Solve(string name, QtMatrix<T>[] m, Job job) => name switch
    {
        "sylvester" => Sylvester.Solve(m[0], m[1], m[2], job.Options, job.Cancellation),
        "lyapunov" => Lyapunov.Solve(m[0], m[1], job.Options, job.Cancellation),
        "stein" => Stein.Solve(m[0], m[1], m[2], job.Options, job.Cancellation),
        "quadratic" => Quadratic.Solve(m[0], m[1], m[2], job.Options, job.Cancellation),
        "solve" => Linear.Solve(m[0], m[1], job.Cancellation),
        "inverse" => Linear.Inverse(m[0], job.Cancellation),
        "exp" => MatrixFunctions.Exp(m[0], job.Options.Progress, job.Cancellation),
        "log" => MatrixFunctions.Log(m[0], job.Options.Progress, job.Cancellation),
        "sqrt" => MatrixFunctions.Sqrt(m[0], job.Options.Progress, job.Cancellation),
        _ => throw new ArgumentOutOfRangeException(nameof(name)),
    };

    private static FiniteSolution<T> Solve(string name, FiniteQtMatrix<T>[] m, Job job) => name switch
    {
        "sylvester" => Sylvester.Solve(m[0], m[1], m[2], job.Options, job.Cancellation),
        "lyapunov" => Lyapunov.Solve(m[0], m[1], job.Options, job.Cancellation),
        "stein" => Stein.Solve(m[0], m[1], m[2], job.Options, job.Cancellation),
        "solve" => Linear.Solve(m[0], m[1], job.Cancellation),
        "inverse" => Linear.Inverse(m[0], job.Cancellation),
        "exp" => MatrixFunctions.Exp(m[0], job.Options.Progress, job.Cancellation),
        "log" => MatrixFunctions.Log(m[0], job.Options.Progress, job.Cancellation),
        "sqrt" => MatrixFunctions.Sqrt(m[0], job.Options.Progress, job.Cancellation),
        _ => throw new ArgumentOutOfRangeException(nameof(name)),
    };
}
