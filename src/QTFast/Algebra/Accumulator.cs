namespace QTFast.Algebra;

/// <summary>Gathers α A B + β C + …, and compresses it once at the end. The operands must outlive it.</summary>
internal abstract class Accumulator<TMatrix, T> : IDisposable where T : unmanaged, INumberBase<T>
{
    protected Workspace Scratch { get; } = Workspace.Open();

    public abstract void Add(T alpha, in TMatrix a);

    public abstract void AddProduct(T alpha, in TMatrix a, in TMatrix b);

    public abstract TMatrix Finish(Workspace into);

    public void Dispose() => Scratch.Dispose();
}
