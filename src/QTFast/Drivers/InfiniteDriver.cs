using QTFast.Equations;
using QTFast.Finite.Residuals;
using QTFast.Functions;

namespace QTFast.Drivers;

/// <summary>The operations on infinite matrices.</summary>
internal sealed class InfiniteDriver<T> : Driver<Qt<T>, T> where T : unmanaged, INumberBase<T>
{
    public static InfiniteDriver<T> Instance { get; } = new();

    public override Qt<T> ExtendedResidual(Engine engine, SumOfProducts<Qt<T>, T> sum, double scale, Workspace into) =>
        ExtendedSum<T>.Of(engine, sum, scale, into);

    protected override Result<LinearSolver<Qt<T>, T>> Analyse(
        Engine engine, LinearForm<Qt<T>, T> form, Strategy strategy, Workspace owner)
    {
        Result<InfiniteSolver<T>> solver = InfiniteSolver<T>.Create(engine, form, strategy, owner);
        return solver.Failure is null ? solver.Value : solver.Failure;
    }

    protected override Attempt<Scaled<Qt<T>>> Evaluate(FunctionCall call, MatrixFunction<T> f, Scaled<Qt<T>> a, Workspace into) =>
        f.Of(call, a, into);

    /// <summary>The norm of Aⁿ is at least |a(z)|ⁿ, and the entries of a long symbol are not far below that.</summary>
    protected override void RequirePowerInRange(in Qt<T> a, long n)
    {
        const int SurelyOverflows = 1100;
        using var scratch = Workspace.Open();
        Symbol<T> mean = a.Symbol.MeanEigenvalue(scratch);
        if (n * Math.Log2(Math.Max(mean.At(1).Magnitude, mean.At(-1).Magnitude)) > SurelyOverflows)
            throw new OverflowException("The power overflows: its symbol is too large for double precision.");
    }
}
