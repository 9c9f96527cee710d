using QTFast.Algebra;
using QTFast.Files;
using QTFast.Kernels;
using QTFast.Kernels.Memory;

namespace QTFast.Cli.Commands;

/// <summary>The library call behind each <see cref="Operation"/>.</summary>
internal static class Operations<T> where T : unmanaged, INumberBase<T>
{
    public static (MatrixView X, Evidence Evidence) Run(string name, StoredMatrix[] inputs, Job job)
    {
        QtMatrix<T>[] m = Array.ConvertAll(inputs, input => input.As<T>());
        if (name == "multiply")
        {
            QtMatrix<T> product = job.Time(() => m[0].Multiply(m[1], job.Cancellation));
            return (MatrixView.Of(product), new("product", ProductError(m[0], m[1], product, job), []));
        }
        Solution<T> solution = job.Time(() => Solve(name, m, job.Options, job.Cancellation));
        return (MatrixView.Of(solution.X), Evidence.Of(solution));
    }

    private static Solution<T> Solve(string name, QtMatrix<T>[] m, SolverOptions options, CancellationToken cancellation) => name switch
    {
        "sylvester" => Sylvester.Solve(m[0], m[1], m[2], options, cancellation),
        "lyapunov" => Lyapunov.Solve(m[0], m[1], options, cancellation),
        "stein" => Stein.Solve(m[0], m[1], m[2], options, cancellation),
        "quadratic" => Quadratic.Solve(m[0], m[1], m[2], options, cancellation),
        "solve" => Linear.Solve(m[0], m[1], cancellation),
        "inverse" => Linear.Inverse(m[0], cancellation),
        "exp" => MatrixFunctions.Exp(m[0], options.Progress, cancellation),
        "log" => MatrixFunctions.Log(m[0], options.Progress, cancellation),
        "sqrt" => MatrixFunctions.Sqrt(m[0], options.Progress, cancellation),
        _ => throw new ArgumentOutOfRangeException(nameof(name)),
    };

    /// <summary>‖A B − X‖ / (‖A‖ ‖B‖), from products with vectors that share no arithmetic with the one that gave X.</summary>
    private static double ProductError(QtMatrix<T> a, QtMatrix<T> b, QtMatrix<T> x, Job job)
    {
        using var scratch = Workspace.Open();
        var engine = new Engine(job.Context, job.Cancellation);
        Scaled<T> left = a.Normalised(scratch), right = b.Normalised(scratch), product = x.Normalised(scratch);
        double scale = left.Unit.NormEstimate(engine) * right.Unit.NormEstimate(engine);
        return new Residual<T>(engine)
            .Add(T.One, new(engine, left.Unit, scratch), new(engine, right.Unit, scratch))
            .Add(Scalar.From<T>(-product.WeightAgainst(left.Exponent + right.Exponent)), new PlannedQt<T>(engine, product.Unit, scratch))
            .Relative(scale, job.Context.Tolerance);
    }
}
