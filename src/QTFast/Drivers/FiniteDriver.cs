using QTFast.Equations;
using QTFast.Finite;
using QTFast.Functions;

namespace QTFast.Drivers;

/// <summary>The operations on finite matrices.</summary>
internal sealed class FiniteDriver<T> : Driver<FiniteQt<T>, T> where T : unmanaged, INumberBase<T>
{
    public static FiniteDriver<T> Instance { get; } = new();

    protected override Result<LinearSolver<FiniteQt<T>, T>> Analyse(
        Engine engine, LinearForm<FiniteQt<T>, T> form, Strategy strategy, Workspace owner) =>
        new FiniteSolver<T>(engine, form, strategy, owner);

    protected override Attempt<Scaled<FiniteQt<T>>> Evaluate(
        FunctionCall call, MatrixFunction<T> f, Scaled<FiniteQt<T>> a, Workspace into) =>
        new FiniteFunction<T>(call, f, a, into).Solve();
}
