using QTFast.Equations;

namespace QTFast.Drivers;

/// <summary>A linear equation whose operator has been analysed, and from which 2^<c>exponent</c> was taken out.</summary>
internal sealed class PreparedEquation<TMatrix, T>(
    LinearSolver<TMatrix, T> solver, int exponent, QtContext context, IProgress<Iteration>? progress)
    where TMatrix : struct, IMatrix<TMatrix, T> where T : unmanaged, INumberBase<T>
{
    public LinearForm<TMatrix, T> Form => solver.Form;

    /// <summary>Solves a two-sided equation.</summary>
    public Computed<TMatrix, T> Solve(HeapMatrix<TMatrix, T> c, CancellationToken cancellation)
    {
        Driver<TMatrix, T>.RequireFit(Form.A.Rows, Form.B.Rows, c);
        var engine = new Engine(context, cancellation);
        IterationLog log = engine.NewLog(progress);
        return Computed<TMatrix, T>.Of(engine, Attempt(engine, c, log), log);
    }

    public Attempt<HeapMatrix<TMatrix, T>> Attempt(Engine engine, HeapMatrix<TMatrix, T> c, IterationLog log)
    {
        using var scratch = Workspace.Open();
        engine.ThrowIfCancelled();
        (TMatrix unit, int size) = c.Normalised(scratch);
        return solver.Solve(engine, unit, engine.Context.Tolerance, log, scratch)
            .Select(x => HeapMatrix<TMatrix, T>.Of(engine, new(x, size - exponent)));
    }
}
