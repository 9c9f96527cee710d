using QTFast.Algebra;
using QTFast.Drivers;
using QTFast.Files;
using QTFast.Finite;
using QTFast.Functions;

namespace QTFast.Cli.Commands;

/// <summary>The library call behind each <see cref="Operation"/>.</summary>
internal static class Operations<T> where T : unmanaged, INumberBase<T>
{
    /// <summary>The result, or only so many of its first rows and columns if there is a <paramref name="section"/>.</summary>
    public static (MatrixView X, ISolution Solution) Run(string name, StoredMatrix[] inputs, int? section, Job job)
    {
        if (inputs[0].IsFinite)
            return OnFinite(name, inputs, section, job);
        return section is { } order ? OnSection(inputs, order, job) : OnInfinite(name, inputs, job);
    }

    private static (MatrixView, ISolution) OnInfinite(string name, StoredMatrix[] inputs, Job job)
    {
        HeapMatrix<Qt<T>, T>[] m = Array.ConvertAll(inputs, input => input.As<T>().Held);
        var solution = new Solution<T>(name == "quadratic" ? job.Time(Quadratic) : Run(InfiniteDriver<T>.Instance, name, m, job));
        return (MatrixView.Of(solution.X), solution);

        Computed<Qt<T>, T> Quadratic()
        {
            using var driver = new QuadraticDriver<T>(m, job.Options, job.Cancellation);
            return driver.Solve();
        }
    }

    private static (MatrixView, ISolution) OnSection(StoredMatrix[] inputs, int order, Job job)
    {
        QtMatrix<T>[] m = Array.ConvertAll(inputs, input => input.As<T>());
        FiniteSolution<T> solution = job.Time(() => m.Length == 1
            ? Linear.InverseSection(m[0], order, job.Cancellation)
            : Linear.SolveSection(m[0], m[1], order, job.Cancellation));
        return (MatrixView.Of(solution.X), solution);
    }

    private static (MatrixView, ISolution) OnFinite(string name, StoredMatrix[] inputs, int? section, Job job)
    {
        HeapMatrix<FiniteQt<T>, T>[] m = Array.ConvertAll(inputs, input => input.AsFinite<T>().Held);
        Computed<FiniteQt<T>, T> x = Run(FiniteDriver<T>.Instance, name, m, job);
        if (section is { } order)
            x = x with { X = new(x.X.Value.Leading(order), x.X.Context) };
        var solution = new FiniteSolution<T>(x);
        return (MatrixView.Of(solution.X), solution);
    }

    private static Computed<TMatrix, T> Run<TMatrix>(Driver<TMatrix, T> driver, string name, HeapMatrix<TMatrix, T>[] m, Job job)
        where TMatrix : struct, IMatrix<TMatrix, T>
    {
        SolverOptions options = job.Options;
        CancellationToken cancellation = job.Cancellation;
        if (name == "multiply")
        {
            // The library does not measure a product, so the time leaves that out.
            HeapMatrix<TMatrix, T> x = job.Time(() => m[0].Multiply(m[1], cancellation));
            return new(x, x.ErrorAsProduct(new(x.Context, cancellation), m), [], "product", Failure: null);
        }
        return job.Time(() => name switch
        {
            "sylvester" => driver.SolveEquation(stein: false, m[0], m[1], m[2], options, cancellation),
            "lyapunov" => driver.SolveEquation(stein: false, m[0], Driver<TMatrix, T>.Adjoint(m[0]), m[1], options, cancellation),
            "stein" => driver.SolveEquation(stein: true, m[0], m[1], m[2], options, cancellation),
            "solve" => driver.Divide(m[0], m[1], onLeft: true, cancellation),
            "inverse" => driver.Inverse(m[0], cancellation),
            "exp" => driver.Function(new Exponential<T>(), m[0], options.Progress, cancellation),
            "log" => driver.Function(new Logarithm<T>(), m[0], options.Progress, cancellation),
            "sqrt" => driver.Function(new SquareRoot<T>(), m[0], options.Progress, cancellation),
            _ => throw new ArgumentOutOfRangeException(nameof(name)),
        });
    }
}
