using QTFast.Algebra;
using QTFast.Equations;
using QTFast.Finite;
using QTFast.Finite.Systems;
using QTFast.Functions;

namespace QTFast.Drivers;

/// <summary>The operations on finite matrices.</summary>
internal sealed class FiniteDriver<T> : Driver<FiniteQt<T>, T> where T : unmanaged, INumberBase<T>
{
    public static FiniteDriver<T> Instance { get; } = new();

    public static (T Sign, double Log) LogDeterminant(HeapMatrix<FiniteQt<T>, T> a, CancellationToken cancellation)
    {
        using var scratch = Workspace.Open();
        var engine = new Engine(Square(a).Context, cancellation);
        engine.ThrowIfCancelled();
        (FiniteQt<T> unit, int exponent) = a.Normalised(scratch);
        PivotProduct product = Determinants<T>.Of(engine, new FiniteSystem<T>(unit, scratch)).Value;
        return Determinants<T>.SignAndLog(product, unit.Rows, exponent);
    }

    protected override Result<LinearSolver<FiniteQt<T>, T>> Analyse(
        Engine engine, LinearForm<FiniteQt<T>, T> form, Strategy strategy, Workspace owner) =>
        form.Coupling.IsOneSided ? new SystemSolver<T>(form, owner) : new FiniteSolver<T>(engine, form, strategy, owner);

    protected override Attempt<Scaled<FiniteQt<T>>> Evaluate(
        FunctionCall call, MatrixFunction<T> f, Scaled<FiniteQt<T>> a, Workspace into) =>
        new FiniteFunction<T>(call, f, a, into).Solve();
}
